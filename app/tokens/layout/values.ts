// The values that a layout can place, and the forms in which each can be written.
import { DateTime } from 'luxon';
import type { Clock } from '../../time/clock';

/** What is known of a token or a refusal. No name, date of birth or document number ever belongs here. */
export interface Values {
  lpu?: string;
  card?: string;
  person?: string;
  /** In whole seconds since 1970. */
  begin?: number;
  end?: number;
  login?: string;
  application?: string;
  privilege?: boolean;
  doctor?: string;
  doctorLpu?: string;
  status?: number;
  code?: string;
  message?: string;
  type?: string;
}

export type ValueName = keyof Values;
export type Scalar = string | number | boolean | null;

/** By name. The one named `''` is the default, and one that returns `undefined` leaves the field out. */
export type Forms<Value> = Record<string, (value: Value, clock: Clock) => Scalar | undefined>;

const asItIs = <Value>(value: Value): Value => value;

const GUID: Forms<string> = {
  '': asItIs,
  upper: (guid) => guid.toUpperCase(),
  compact: (guid) => guid.replaceAll('-', ''),
  'upper:compact': (guid) => guid.toUpperCase().replaceAll('-', ''),
  braces: (guid) => `{${guid}}`,
  'upper:braces': (guid) => `{${guid.toUpperCase()}}`,
};

type WriteTime = (seconds: number, clock: Clock) => string;
const withOffset: WriteTime = (seconds, clock) => clock.iso(new Date(seconds * 1000));
const ZONES: Record<string, WriteTime> = {
  '': withOffset,
  utc: (seconds) => new Date(seconds * 1000).toISOString().replace('.000', ''),
  local: (seconds, clock) => withOffset(seconds, clock).slice(0, 19),
};
/** .NET writes seven digits of a second, which it calls ticks. */
const FRACTIONS = { millis: '.000', ticks: '.0000000' };
const formName = (...parts: string[]): string => parts.filter(Boolean).join(':');

const TIME: Forms<number> = { ...ZONES, unix: asItIs, 'unix:text': String, 'unix:millis': (seconds) => seconds * 1000 };
for (const [zone, write] of Object.entries(ZONES)) {
  for (const [fraction, zeros] of Object.entries(FRACTIONS))
    TIME[formName(zone, fraction)] = (seconds, clock) => write(seconds, clock).replace(/^.{19}/, `$&${zeros}`);
}

export const FORMS: { [Name in ValueName]-?: Forms<NonNullable<Values[Name]>> } = {
  lpu: GUID,
  card: GUID,
  person: GUID,
  begin: TIME,
  end: TIME,
  login: { '': asItIs, orNull: (login) => login || null, optional: (login) => login || undefined },
  application: { '': asItIs },
  privilege: { '': asItIs, text: String, capitalised: (is) => (is ? 'True' : 'False'), number: Number },
  doctor: GUID,
  doctorLpu: GUID,
  status: { '': asItIs, text: String },
  code: { '': asItIs, number: Number },
  message: { '': asItIs },
  type: { '': asItIs },
};

export const placeholderOf = (name: ValueName, form = ''): string => `$${formName(name, form)}`;

/** The name and form in `$card:upper`. Text that starts with `$$` is a constant that starts with `$`. */
export function parsePlaceholder(template: unknown): { name: ValueName; form: string } | undefined {
  const [, name, form = ''] = (typeof template === 'string' && /^\$(?!\$)([^:]*)(?::(.+))?$/s.exec(template)) || [];
  return name === undefined ? undefined : { name: name as ValueName, form };
}

/** Reads a time in any of the forms above. */
export function parseTime(value: unknown, zone: string): { seconds: number; form: string } | undefined {
  if (typeof value === 'string' && /^[1-9]\d{9}$/.test(value)) return { seconds: Number(value), form: 'unix:text' };
  if (typeof value === 'number' && value >= 1e9 && value < 1e10) return { seconds: value, form: 'unix' };
  if (typeof value === 'number' && value >= 1e12 && value < 1e13) return { seconds: value / 1000, form: 'unix:millis' };
  const parts = typeof value === 'string' && /^[12]\d{3}-\d\d-\d\dT[\d:]{8}(\.\d+)?(Z|[+-]\d\d:\d\d)?$/.exec(value);
  const seconds = parts ? DateTime.fromISO(parts[0], { zone }).toSeconds() : NaN;
  if (!parts || Number.isNaN(seconds)) return undefined;
  const [, digits, offset] = parts;
  const fraction = digits && (digits.length === FRACTIONS.millis.length ? 'millis' : 'ticks');
  return { seconds, form: formName(offset === 'Z' ? 'utc' : offset ? '' : 'local', fraction ?? '') };
}

export const GUIDS = /(?<![\da-f])[\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12}(?![\da-f])/gi;

/** True of a date, and of six digits or more that are no part of a GUID. */
export function looksPersonal(value: unknown): boolean {
  const text = JSON.stringify(value).replace(GUIDS, '');
  return /(?:\d[ -]?){6}|\b\d\d?[./]\d\d?[./]\d{4}/.test(text);
}
