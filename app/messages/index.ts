import { format, type Language, type Text } from './format';
import { TOPICS } from './topics';

export type { Language, Text };

type Merged<Topics> = Topics extends readonly [infer First, ...infer Rest] ? First & Merged<Rest> : unknown;

export const MESSAGES = Object.assign({}, ...TOPICS) as Merged<typeof TOPICS>;

export type Key = keyof typeof MESSAGES;

/** The values that a wording's placeholders ask for. A placeholder with plural forms asks for a number. */
type ValuesOf<Wording> = Wording extends `${string}{${infer Placeholder}}${infer Rest}`
  ? (Placeholder extends `${infer Name}|${string}` ? Record<Name, number> : Record<Placeholder, string | number>) &
      ValuesOf<Rest>
  : unknown;

type Arguments<Of extends Key> =
  unknown extends ValuesOf<(typeof MESSAGES)[Of][0]> ? [] : [values: ValuesOf<(typeof MESSAGES)[Of][0]>];

/** A message in both languages, for code that does not know who will read it. */
export function message<Of extends Key>(key: Of, ...[values]: Arguments<Of>): Text {
  const [ru, en] = MESSAGES[key];
  return {
    ru: format('ru', ru, values ?? {}),
    en: format('en', en, values ?? {}),
  };
}

export interface Translate {
  /** Throws for an unknown key or a missing value, so that a mistake in a template fails its test. */
  (key: Key, values?: object): string;
  /** For stored codes, which a newer node may have written. */
  orElse(key: string, fallback: string): string;
}

const isKey = (key: string): key is Key => Object.hasOwn(MESSAGES, key);
const needsValues = (key: Key): boolean => MESSAGES[key][0].includes('{');

export function translator(language: Language): Translate {
  function translate(key: string, values: object = {}): string {
    if (!isKey(key)) throw new Error(`there is no message "${key}"`);
    return format(language, MESSAGES[key][language === 'ru' ? 0 : 1], values);
  }
  return Object.assign(translate, {
    orElse: (key: string, fallback: string) => (isKey(key) && !needsValues(key) ? translate(key) : fallback),
  });
}
