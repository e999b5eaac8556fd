import { isEmptySeries } from '../../identifiers/empty';
import { NUMBER_TEXT_FIELDS, type Remarks, type TextField } from '../../registry/cards/checks';
import { NAME_FIELDS } from '../../registry/cards/values';
import { verbatimText } from '../cells';
import type { CardField } from '../columns';
import { textOf, type Cell } from '../readers/table';
import type { FileRecord } from '../records';
import { followsName, splitFullName } from './full-name';
import { guardedNumber } from './number-guards';
import { splitSeriesAndNumber, withoutLabels } from './series-and-number';

type Typed = Partial<Record<TextField, string>>;

const SHARED_CELLS = [
  { shared: 'policy', series: 's_pol', number: 'n_pol' },
  { shared: 'document', series: 's_doc', number: 'n_doc' },
] as const;

function numberText(field: TextField, text: string, cell: Cell, remarks: Remarks): string {
  if (text === '' || ((field === 's_pol' || field === 's_doc') && isEmptySeries(text) && !text.includes('0')))
    return '';
  return guardedNumber(field, text, typeof cell === 'object', remarks);
}

function hasVerbatimName(values: FileRecord<CardField>['values']): boolean {
  return NAME_FIELDS.some((field) => verbatimText(values[field]) !== undefined);
}

/** A record's names and numbers as text, with cells that hold several of them divided. A field's own column wins. */
export function cardTexts({ values }: FileRecord<CardField>, remarks: Remarks): Typed {
  const typed: Typed = values.fullname === undefined ? {} : splitFullName(textOf(values.fullname), remarks);
  for (const field of NAME_FIELDS) {
    const cell = values[field];
    if (cell !== undefined && (cell !== '' || typed[field] === undefined))
      typed[field] = verbatimText(cell) ?? textOf(cell);
  }
  // Some other program has divided «Токтор уулу Бекзат» at its spaces.
  if (typed.family && typed.name && typed.patronymic && followsName(typed.name) && !hasVerbatimName(values)) {
    Object.assign(typed, splitFullName(`${typed.family} ${typed.name} ${typed.patronymic}`, remarks));
  }

  for (const { shared, series, number } of SHARED_CELLS) {
    const cell = values[shared];
    if (cell === undefined) continue;
    const [seriesText, digits] = splitSeriesAndNumber(textOf(cell));
    typed[series] = numberText(series, seriesText, cell, remarks);
    typed[number] = numberText(number, digits, cell, remarks);
  }
  for (const field of NUMBER_TEXT_FIELDS) {
    const cell = values[field];
    if (cell === undefined || (cell === '' && typed[field] !== undefined)) continue;
    typed[field] = verbatimText(cell) ?? numberText(field, withoutLabels(textOf(cell)), cell, remarks);
  }
  return typed;
}
