/** What programs print for a variable that is not set, bare or in brackets. */
const NULL_WORD = /^[<([]?(?:null|undefined|none|nil|nan|\\N)[>)\]]?$/i;

/**
 * What people type when they have nothing to enter. The abbreviations need their slash or dot, because «БН» and «БС»
 * alone can be real series. «Нет» is also typed with Latin look-alikes.
 */
const NOTHING_WORD = new RegExp(
  `^[<([]?(?:${[
    '[нh][еe][тt](?:у|данных|сведений|серии|номера|полиса|отчества)?',
    'без(?:серии|номера|отчества)',
    String.raw`б[/\\.][нсcо]|н[/\\.][ду]|n[/\\.]a`,
    'отсутствует|отсутств|отс|пусто|неизвестн[оа]|неизвестен|неизв|неуказан[оа]?|незадан[оа]?|неимеет(?:ся)?',
  ].join('|')})\\.?[>)\\]]?$`,
  'i',
);

/** Question marks are left out: they are letters that a wrong encoding has lost. */
const ONLY_MARKS = /^[\p{Pd}\p{Cf}−_.,/\\№*]*$/u;

export function isNullWord(text: string): boolean {
  return NULL_WORD.test(text.trim());
}

/** Blank, dashes, `null`, «нет», «б/н» and their like. */
export function meansNothing(text: string): boolean {
  if (/\d/.test(text)) return false;
  const joined = text.replace(/\s/g, '');
  return ONLY_MARKS.test(joined) || NULL_WORD.test(joined) || NOTHING_WORD.test(joined);
}

/** The number of a policy, a СНИЛС or a document is empty unless it has a digit from 1 to 9. */
export function isEmptyNumber(text: string | undefined): boolean {
  return text === undefined || !/[1-9]/.test(text);
}

/** A series may be all letters, so only zeros and the words for nothing make it empty. */
export function isEmptySeries(text: string | undefined): boolean {
  return text === undefined || (isEmptyNumber(text) && meansNothing(text.replaceAll('0', '')));
}
