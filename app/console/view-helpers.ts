import type { Response } from 'express';
import type { Key, Language, Text, Translate } from '../messages';
import { closedBy, fullName, valuesOf } from '../registry/cards/card';
import { numbersOf } from './card-numbers';
import { link } from './urls';

/** An entry of a list. */
export type Choice = readonly [value: string | number, label: string];

/** The wording and formatting that every template may use. Each returns plain text, for `<%= %>`. */
export interface ViewHelpers {
  language: Language;
  t: Translate;
  say: (text: Text) => string;
  /** Like `say`, with a capital letter. */
  sentence: (text: Text) => string;
  time: (at: Date | string) => string;
  day: (iso: string) => string;
  count: (number: number) => string;
  link: typeof link;
  fullName: typeof fullName;
  valuesOf: typeof valuesOf;
  closedBy: typeof closedBy;
  numbersOf: typeof numbersOf;
  /** Whether the user may open a section, such as `/history`. */
  may: (path: string) => boolean;
  /** Labels each value with the message `group.value`, or with itself. */
  choices: (values: readonly string[], group?: string) => Choice[];
}

export function viewHelpers({ locals }: Response): ViewHelpers {
  const { clock, language, say, t } = locals;
  return {
    language,
    t,
    say,
    sentence: (text) => say(text).replace(/^./, (letter) => letter.toUpperCase()),
    time: (at) => clock.local(new Date(at)),
    day: (iso) => iso.split('-').reverse().join('.'),
    count: (number) => number.toLocaleString(language),
    link,
    fullName,
    valuesOf,
    closedBy,
    numbersOf,
    may: (path) => locals.navigation?.paths.includes(path) ?? false,
    choices: (values, group) => values.map((value) => [value, group ? t(`${group}.${value}` as Key) : value]),
  };
}
