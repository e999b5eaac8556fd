import type { Language } from '../../messages/errors';
import { APPLICATIONS } from './applications';
import { COMMON } from './common';
import { DECISIONS } from './decisions';
import { HISTORY } from './history';
import { IMPORTS } from './imports';
import { KEYS } from './keys';
import { REGISTRY } from './registry';
import { STAFF } from './staff';
import { STAFF_LOG } from './staff-log';

/** Each string is a pair, so neither language can lack one. `{name}` is filled from the values. */
export const STRINGS = {
  ...COMMON,
  ...APPLICATIONS,
  ...DECISIONS,
  ...HISTORY,
  ...IMPORTS,
  ...KEYS,
  ...REGISTRY,
  ...STAFF,
  ...STAFF_LOG,
} satisfies Record<string, readonly [ru: string, en: string]>;

export type Key = keyof typeof STRINGS;

export interface Translate {
  /** Throws for an unknown key, so that a mistyped one in a template fails its test. */
  (key: Key, values?: object): string;
  /** For stored codes, which a newer node may have written. */
  orElse(key: string, fallback: string): string;
}

const isKey = (key: string): key is Key => Object.hasOwn(STRINGS, key);

export function translator(language: Language): Translate {
  function translate(key: string, values: object = {}): string {
    if (!isKey(key)) throw new Error(`the locales have no string "${key}"`);
    const text: string = STRINGS[key][language === 'ru' ? 0 : 1];
    return text.replace(/\{(\w+)\}/g, (_mark, name: string) => String((values as Record<string, unknown>)[name]));
  }
  return Object.assign(translate, {
    orElse: (key: string, fallback: string) => (isKey(key) ? translate(key) : fallback),
  });
}
