import { isNullWord } from './empty';

declare const brand: unique symbol;

/** A string that has been through its normaliser: two of them are the same value exactly when they are equal. */
export type Normalised<Kind extends string> = string & { readonly [brand]: Kind };

/** Why a value cannot be read. It never quotes the value, so it is safe to show and to log. */
export class Malformed {
  constructor(readonly text: { readonly ru: string; readonly en: string }) {}
}

/** What a parser makes of some text: the value, `undefined` if there is none, or the reason it cannot be read. */
export type Parsed<Value> = Value | undefined | Malformed;

export function valid<Value>(parsed: Parsed<Value>): Value | undefined {
  return parsed instanceof Malformed ? undefined : parsed;
}

/** Trims a number, date or GUID. Clients that build URLs from unset variables send `null`, `None` and so on. */
export function present(text: string | undefined): string | undefined {
  const trimmed = text?.trim();
  return !trimmed || isNullWord(trimmed) ? undefined : trimmed;
}
