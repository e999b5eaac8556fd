import { format, isDateFormat } from 'numfmt';
import { Malformed } from '../../identifiers/parsed';
import { message } from '../../messages';
import type { Cell, RawCell } from './table';
import type { Workbook } from './xlsx-workbook';

/** What a sheet's `c` element holds. */
export interface StoredCell {
  type: string;
  style: number;
  hasFormula: boolean;
  value?: string;
}

const NOT_CALCULATED = new Malformed(message('cell.notCalculated'));
const NO_SHARED_TEXT = new Malformed(message('cell.noSharedText'));

const DAYS_FROM_1900_TO_1904 = 1462;
/** What Excel itself can show as a date: 1900 to 9999. */
const LAST_SERIAL_DAY = 2_958_465;
const SECONDS_IN_DAY = 86_400;

function dateCell(serial: number, { from1904 }: Workbook): string {
  const days = Math.round(serial * SECONDS_IN_DAY) / SECONDS_IN_DAY + (from1904 ? DAYS_FROM_1900_TO_1904 : 0);
  return format(Number.isInteger(days) ? 'yyyy-mm-dd' : 'yyyy-mm-dd hh:mm:ss', days);
}

function numberCell(value: string, pattern: string, workbook: Workbook): Cell {
  const number = Number(value);
  if (isDateFormat(pattern) && number >= 1 && number <= LAST_SERIAL_DAY) return dateCell(number, workbook);
  const digits = /^\d+$/.test(value) || !Number.isInteger(number) ? value : BigInt(number).toString();
  // A format such as 000-000-000 00 states the length, and so the leading zeros, for certain.
  const places = /^[0\s\\"()-]+$/.test(pattern) ? pattern.replace(/[^0]/g, '').length : 0;
  const padded = /^\d+$/.test(digits) ? digits.padStart(places, '0') : digits;
  return places > 1 && places >= digits.length && digits.length <= 15 ? padded : { digits: padded };
}

/** Libraries that write formulas cannot calculate them. They save no value, or a 0 and a request to recalculate. */
function isUncalculated({ type, value }: StoredCell, { needsRecalculation }: Workbook): boolean {
  if (value === '') return type !== 'str' || needsRecalculation;
  return value === undefined || (value === '0' && needsRecalculation);
}

export function cellOf(cell: StoredCell, workbook: Workbook): RawCell {
  const { type, style, hasFormula, value = '' } = cell;
  if (hasFormula && isUncalculated(cell, workbook)) return NOT_CALCULATED;
  if (value.trim() === '') return '';
  if (type === 's') return workbook.sharedTexts[Number(value)] ?? NO_SHARED_TEXT;
  return type === 'n' ? numberCell(value, workbook.formats[style] ?? 'General', workbook) : value;
}
