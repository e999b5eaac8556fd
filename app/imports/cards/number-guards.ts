// What spreadsheets do to numbers outlives the spreadsheet, so these guards apply to every format.
import { enpChecksumHolds } from '../../identifiers/policy';
import { snilsChecksumHolds } from '../../identifiers/snils';
import { message } from '../../messages';
import type { Remarks, TextField } from '../../registry/cards/checks';
import { ZEROS_RESTORED } from '../cell-values';

export const ROUNDED = message('cell.rounded');
const MAY_LACK_ZEROS = message('cell.mayLackZeros');
const TWO_REPAIRS = message('cell.twoRepairs');
const AN_ADDRESS = message('cell.anAddress');

/** The lengths at which a number has evidently lost nothing. */
const FULL_LENGTHS: Partial<Record<TextField, number[]>> = {
  n_pol: [6, 9, 10, 16],
  enp: [16],
  s_doc: [2, 4],
  n_doc: [6, 7, 10],
};
const ADDRESS_WORD =
  /(?:^|[ ,])(?:(?:г|ул|д|кв|пер|пос|корп|обл|пр)\. ?\S|(?:улица|город|дом|кв|ул|квартира|проспект|пр-т|область|р-н)(?: |$))/;
/** Moscow's old policies are this series and ten digits, with no check digit. */
const OLD_MOSCOW_SERIES = '770000';

/** Excel zeroes a 16th digit, so a final 0 counts only if the check digit agrees. */
function isRounded(field: TextField, digits: string, storedAsNumber: boolean): boolean {
  if (storedAsNumber) {
    // Past 2^53 any program may have rounded, and five zeros are what is left of 5,09999E+15.
    const doubtful = digits.endsWith('0') || !Number.isSafeInteger(Number(digits));
    return doubtful && (digits.endsWith('00000') || !enpChecksumHolds(digits));
  }
  const mayBeEnp = field === 'enp' || (field === 'n_pol' && !digits.startsWith(OLD_MOSCOW_SERIES));
  return mayBeEnp && digits.length === 16 && digits.endsWith('0') && !enpChecksumHolds(digits);
}

/** A СНИЛС loses zeros at its start as a number, and before its last digit where the checksum was stored as one. */
function repairedSnils(text: string, { problems, warnings }: Remarks): string {
  const readings = /^\d{9,10}$/.test(text) ? [text.padStart(11, '0')] : [];
  const [, first9, last] = /^(\d{3}-?\d{3}-?\d{3})[ -]?(\d)$/.exec(text) ?? [];
  if (first9 && last) readings.push(`${first9.replaceAll('-', '')}0${last}`);
  const [repair, another] = new Set(readings.filter(snilsChecksumHolds));
  if (another) problems.push({ field: 'snils', text: TWO_REPAIRS });
  else if (repair) warnings.push({ field: 'snils', text: ZEROS_RESTORED });
  return repair ?? text;
}

/** Notes the damage to a series or number, and returns it, repaired if that is certain. */
export function guardedNumber(field: TextField, text: string, storedAsNumber: boolean, remarks: Remarks): string {
  if (field === 'snils') return repairedSnils(text, remarks);
  if (!/^[1-9]\d*$/.test(text)) {
    if (ADDRESS_WORD.test(text)) remarks.problems.push({ field, text: AN_ADDRESS });
  } else if (text.length >= 16) {
    if (isRounded(field, text, storedAsNumber)) remarks.problems.push({ field, text: ROUNDED });
  } else if (FULL_LENGTHS[field]?.includes(text.length) === false) {
    remarks.warnings.push({ field, text: MAY_LACK_ZEROS });
  }
  return text;
}
