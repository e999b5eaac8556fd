import type { Day } from '../../identifiers/date';
import type { Guid } from '../../identifiers/guid';
import type { ColumnType } from '../engines/engine';

/** Adds a bound parameter to the statement, and returns its placeholder. */
export type Bind = (value: string, type: ColumnType) => string;

/** A WHERE clause about one column. Values enter it only through `bind`, in the order in which they stand. */
export type Condition = (column: string, type: ColumnType, bind: Bind) => string;

const DAY_MS = 86_400_000;
const LAST_DAY = Date.parse('9999-12-31');

/** Repeats the last value up to a power of two, so that the host keeps a few prepared statements and not hundreds. */
function padded<Value>(values: readonly Value[]): Value[] {
  const length = 2 ** Math.ceil(Math.log2(values.length));
  return Array.from({ length }, (_, index) => values[Math.min(index, values.length - 1)] as Value);
}

/** `19830502` is the one spelling that SQL Server reads alike in every language. */
function compact(day: Day, plusDays = 0): string {
  if (plusDays === 0) return day.replaceAll('-', '');
  const time = Math.min(Date.parse(day) + plusDays * DAY_MS, LAST_DAY);
  return new Date(time).toISOString().slice(0, 10).replaceAll('-', '');
}

/** Every type of date holds such a day, and no system writes it for "not known". `smalldatetime` ends in 2079. */
export const isOrdinaryDay = (day: Day): boolean => day > '1900-01-01' && day < '2079';

/** For trying whether a host can search at all. */
export const ANY_DAY = '1984-02-29' as Day;

export const isNull: Condition = (column) => `${column} is null`;
export const isNotNull: Condition = (column) => `${column} is not null`;

export function compared(operator: '>' | '>=' | '<=', value: string): Condition {
  return (column, type, bind) => `${column} ${operator} ${bind(value, type)}`;
}

export function oneOf(values: readonly string[]): Condition {
  return (column, type, bind) => {
    const placeholders = padded(values).map((value) => bind(value, type));
    return `${column} in (${placeholders.join(', ')})`;
  };
}

export function oneOfGuids(guids: readonly Guid[]): Condition {
  return (column, type, bind) => {
    const bare = guids.map((guid) => guid.replaceAll('-', ''));
    if (type !== 'text') return oneOf(type === 'binary' ? bare : guids)(column, type, bind);
    const spellings = [...guids, ...bare, ...guids.map((guid) => `{${guid}}`)];
    return oneOf(spellings.flatMap((text) => [text, text.toUpperCase()]))(column, type, bind);
  };
}

function textSpellings(day: Day): string[] {
  const dotted = day.split('-').reverse().join('.');
  return [day, dotted, dotted.replace(/\b0(?=\d\.)/g, ''), compact(day)];
}

export function onDays(days: readonly Day[]): Condition {
  return (column, type, bind) => {
    const anyOf = (test: (day: Day) => string): string => `(${padded(days).map(test).join(' or ')})`;
    const between = (from: string, until: string): string =>
      `${column} >= ${bind(from, type)} and ${column} < ${bind(until, type)}`;
    const exact = oneOf(days.map((day) => compact(day)));

    switch (type) {
      case 'date':
      case 'number':
        return exact(column, type, bind);
      case 'timestamp':
        // The ranges can use an index. Without one, the list spares nearly every row their many comparisons.
        return `${exact(`cast(${column} as date)`, 'date', bind)} and ${anyOf((day) => between(compact(day), compact(day, 1)))}`;
      case 'zoned':
        // Midnight in the region may be the day before in the server's zone.
        return anyOf((day) => between(compact(day, -1), compact(day, 2)));
      default:
        return anyOf((day) =>
          textSpellings(day)
            .map((text) => `${column} like ${bind(`${text}%`, 'text')}`)
            .join(' or '),
        );
    }
  };
}
