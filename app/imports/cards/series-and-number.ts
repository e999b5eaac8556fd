import { isEnp } from '../../identifiers/policy';
import { squeeze } from '../../identifiers/text';

/** The name of the document, before its number. */
const TITLE =
  /^(?:паспорт(?: гражданина)?(?: РФ)?|св(?:идетельство|-во)(?: о рожд(?:ении|\.))?|полис(?: ОМС)?|ОМС|ЕНП|СНИЛС)(?![\p{L}])[ :.,]*/iu;
const SERIES_LABEL = /^(?:[Сс]ерия|СЕРИЯ|[Сс]ер\.|с\.|series)(?!\p{Ll})[ :.]*/u;
const NUMBER_LABEL = /[ ,;:]*(?:№|(?<!\p{L})(?:[Нн]омер|НОМЕР|[Нн]ом\.|н\.|N[o°º]?\.?(?= ?\d))|#(?= ?\d))[ :.]*/u;
/** Who issued a document, and when. */
const ISSUE = /[ ,;]+(?:выдан|выд\.|от \d).*$/iu;

/** Tried in order. A slash or a dot divides only where nothing else does, since some series have one inside. */
const DIVISIONS = [
  /^([^:;,]+?) ?[:;,] ?([^:;,]+)$/,
  /^(\d\d ?\d\d) (\d{3} \d{3})$/,
  /^(.*) ([^ ]+)$/,
  /^(\D+|\d{4}(?=.\d{6}$)|\d{6}(?=.\d{10}$))[/\\_.](\d+)$/,
];
/** What a spreadsheet made of a number. It has to stay whole, to be refused for what it is. */
const SPREADSHEET_NUMBER = /^\d+[.,](?:0{1,2}|\d+[EЕ]\+?\d+)$/i;

/** A series or a number from its own column, without the words that label it. */
export function withoutLabels(text: string): string {
  if (/^[\d -]*$/.test(text)) return text;
  return text
    .replace(TITLE, '')
    .replace(ISSUE, '')
    .replace(SERIES_LABEL, '')
    .replace(NUMBER_LABEL, ' ')
    .replace(/[:;]/g, ' ')
    .trim();
}

/** Series and number are compared joined, so where the line falls matters only beside an ЕНП, and for display. */
export function splitSeriesAndNumber(cell: string): [series: string, number: string] {
  const text = cell.replace(TITLE, '').replace(ISSUE, '').replace(SERIES_LABEL, '');
  const label = NUMBER_LABEL.exec(text);
  if (label) return [text.slice(0, label.index), text.slice(label.index + label[0].length)];

  const inGroupsOfFour = /^\d{4}(?: \d{4}){3}$/.test(text) && isEnp(squeeze(text));
  if (inGroupsOfFour || SPREADSHEET_NUMBER.test(text)) return ['', text];
  for (const division of DIVISIONS) {
    const [, series, number] = division.exec(text) ?? [];
    if (series !== undefined && number !== undefined) return [series.replace(/[./]$|\s[/\\]$/, ''), number];
  }
  return ['', text];
}
