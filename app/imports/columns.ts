import { asCyrillic } from '../identifiers/text';
import { CARD_COLUMNS, LPU_COLUMNS } from './column-names';
import type { ImportKind } from './report';

export type CardField = keyof typeof CARD_COLUMNS;
export type LpuField = keyof typeof LPU_COLUMNS;

const COLUMNS: Record<ImportKind, Record<string, string[]>> = { cards: CARD_COLUMNS, lpus: LPU_COLUMNS };

/** The field that several columns may supply, the first filled one in the order of its headings serving. */
export const FIELD_WITH_FALLBACKS: Record<ImportKind, string> = { cards: 'lpu', lpus: 'name' };

export function fieldsOf(kind: ImportKind): string[] {
  return Object.keys(COLUMNS[kind]);
}

/** Headings match whole, in any case and with any spacing or punctuation. */
export function headingKey(heading: string): string {
  // A DBF opened in Excel has its types in the headings: FAMILY,C,40.
  const bare = heading
    .normalize('NFC')
    .replace(/,[CNDL](?:,\d+)*$/, '')
    .replaceAll('№', 'номер');
  return asCyrillic(bare.toUpperCase())
    .replaceAll('Ё', 'Е')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export interface Recognised {
  field: string;
  /** The heading's place in its field's list. */
  preference: number;
}

function indexOf(kind: ImportKind): Map<string, Recognised> {
  const entries = Object.entries(COLUMNS[kind]).flatMap(([field, headings]) =>
    [field, ...headings].map((heading, preference) => [headingKey(heading), { field, preference }] as const),
  );
  return new Map(entries);
}

const KNOWN = { cards: indexOf('cards'), lpus: indexOf('lpus') };

/** Advice to whoever fills in a form. */
const FORMAT_HINT = /\(?(?:при наличии|дд.?мм.?гг(?:гг)?|dd.?mm.?yy(?:yy)?|да\/нет|полностью|обязательно)\)?/giu;
/** Words that only repeat whom the file is about. */
const REDUNDANT = /(?<!\p{L})(?:пациента|застрахованного(?: лица)?|гражданина|ОМС)(?!\p{L})/giu;
const SOMEONE_ELSE =
  /представител|родител|опекун|супруг|врач|медработник|сотрудник|(?<!\p{L})(?:мать|матери|отец|отца)(?!\p{L})|doctor|parent|mother|father|guardian|_(?:P|VR|DOC)$/iu;

export function recognise(kind: ImportKind, heading: string): Recognised | undefined {
  const shorter = heading.replace(FORMAT_HINT, '');
  const spellings = [heading, shorter, shorter.replaceAll('_', ' ').replace(REDUNDANT, '')];
  return spellings.map((spelling) => KNOWN[kind].get(headingKey(spelling))).find(Boolean);
}

export function isFormatHint(text: string): boolean {
  return headingKey(text.replace(FORMAT_HINT, '')) === '';
}

/** A doctor's or a parent's name and numbers stand in the same rows as the patient's. */
export function isAboutSomeoneElse(heading: string): boolean {
  return SOMEONE_ELSE.test(heading);
}

/** `cards export` ends with each card's present person, which is worked out here and never imported. */
export function isOurOwn(heading: string): boolean {
  return heading.toLowerCase() === 'person';
}
