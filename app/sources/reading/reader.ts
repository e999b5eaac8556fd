import { message } from '../../messages';
import type { HostConnection } from '../engines/connection';
import type { Column, ColumnType, Row } from '../engines/engine';
import { HostError } from '../engines/host-error';
import { mapColumns, type ColumnMap, type SourceField } from './columns';
import { compared, isNotNull, isNull, oneOf, type Condition } from './conditions';
import { PRESETS, type PresetName } from './presets';

export type HostRow = Partial<Record<SourceField, string>>;

/** All the rows that a host has for one key. */
export interface HostCard {
  key: string;
  rows: HostRow[];
}

export interface Page {
  cards: HostCard[];
  /** The key at which the next page starts, or `undefined` if this is the last. */
  next: string | undefined;
}

/** The only statements that a host ever gets from us: the source's query inside a SELECT of ours. */
export interface HostReader {
  columns(): Promise<ColumnMap>;
  /** Whole cards in the order of their keys, of at most `rows` rows together. */
  page(start: { from?: string; after?: string }, rows: number): Promise<Page>;
  byKeys(keys: readonly string[]): Promise<HostCard[]>;
  /** `undefined` if there are `maxRows` rows or more. A field that the query lacks finds nothing. */
  search(field: SourceField, condition: Condition, maxRows: number): Promise<HostCard[] | undefined>;
  countKeys(upTo?: string): Promise<number>;
  hasRowsWithoutKey(): Promise<boolean>;
}

/** SQL Server takes 2,100 parameters at most. */
const KEYS_AT_ONCE = 512;

const DATE = /^\d{4}-\d\d-\d\d/;
const KEY_FORMS: Record<ColumnType, RegExp> = {
  number: /^-?\d*\.?\d+(?:e[-+]?\d+)?$/i,
  date: DATE,
  timestamp: DATE,
  zoned: DATE,
  guid: /^[\da-f-]{36}$/i,
  binary: /^(?:[\da-f]{2})*$/,
  text: /^/,
};

function cardsOf(rows: Row[], fields: SourceField[]): HostCard[] {
  const cards = new Map<string, HostCard>();
  for (const cells of rows) {
    const key = cells[0];
    if (typeof key !== 'string') continue;
    const row: HostRow = {};
    fields.forEach((field, index) => (row[field] = cells[index + 1] ?? ''));
    const card = cards.get(key);
    if (card) card.rows.push(row);
    else cards.set(key, { key, rows: [row] });
  }
  return [...cards.values()];
}

export function createHostReader(
  connection: HostConnection,
  source: { preset: PresetName | null; query: string | null },
): HostReader {
  const { dialect } = connection;
  const from = `from (\n${source.preset ? PRESETS[source.preset](dialect.quote('key')) : (source.query ?? '')}\n) q`;
  const nameOf = ({ name }: Column): string => `q.${dialect.quote(name)}`;
  let known: ColumnMap | undefined;

  async function columns(): Promise<ColumnMap> {
    return (known ??= mapColumns((await connection.query(`select * ${from} where 1 = 0`)).columns));
  }

  async function select(
    list: string,
    column: Column,
    condition: Condition,
    limit?: { rows: number; order?: string },
  ): Promise<Row[]> {
    const values: string[] = [];
    const where = condition(nameOf(column), column.type, (value, type) => dialect.parameter(values.push(value), type));
    const rest = `${from} where ${where}${limit?.order ? ` order by ${limit.order}` : ''}`;
    try {
      return (
        await connection.query(limit ? dialect.limited(list, rest, limit.rows) : `select ${list} ${rest}`, values)
      ).rows;
    } catch (error) {
      // The host's system may have been upgraded, and a column changed its type.
      known = undefined;
      throw error;
    }
  }

  function listOf({ key, fields }: ColumnMap): string {
    return [key, ...fields.values()].map((column) => dialect.read(nameOf(column), column.type)).join(', ');
  }

  return {
    columns,

    async page({ from: first, after }, size) {
      const map = await columns();
      const start =
        first === undefined ? (after === undefined ? isNotNull : compared('>', after)) : compared('>=', first);
      const rows = await select(listOf(map), map.key, start, { rows: size, order: nameOf(map.key) });
      const cards = cardsOf(rows, [...map.fields.keys()]);
      // The last card of a full page may have more rows, so it is left for the next.
      const next = rows.length < size ? undefined : cards.pop()?.key;
      if (next !== undefined && (cards.length === 0 || next === first)) {
        throw new HostError('query', message('sources.crowdedKey', { rows: size }));
      }
      return { cards, next };
    },

    async byKeys(keys) {
      const cards: HostCard[] = [];
      if (keys.length === 0) return cards;
      const map = await columns();
      // A key from an earlier query may be of another type, and the host would refuse the whole statement for it.
      const possible = keys.filter((key) => KEY_FORMS[map.key.type].test(key));
      for (let first = 0; first < possible.length; first += KEYS_AT_ONCE) {
        const rows = await select(listOf(map), map.key, oneOf(possible.slice(first, first + KEYS_AT_ONCE)));
        cards.push(...cardsOf(rows, [...map.fields.keys()]));
      }
      return cards;
    },

    async search(field, condition, maxRows) {
      const map = await columns();
      const column = map.fields.get(field);
      const rows = column ? await select(listOf(map), column, condition, { rows: maxRows }) : [];
      return rows.length < maxRows ? cardsOf(rows, [...map.fields.keys()]) : undefined;
    },

    async countKeys(upTo) {
      const { key } = await columns();
      const [row] = await select(
        `count(distinct ${nameOf(key)})`,
        key,
        upTo === undefined ? isNotNull : compared('<=', upTo),
      );
      return Number(row?.[0]);
    },

    hasRowsWithoutKey: async () => (await select('1', (await columns()).key, isNull, { rows: 1 })).length > 0,
  };
}
