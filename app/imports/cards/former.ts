import type { Day } from '../../identifiers/date';
import type { Remarks } from '../../registry/cards/checks';
import type { CardField } from '../columns';
import { textOf } from '../readers/table';
import type { FileRecord } from '../records';
import { readDate, type DateRules } from './dates';

/** What a patient's data were before the change that the record reports. Only what has changed is given. */
export interface FormerValues {
  family?: string;
  name?: string;
  patronymic?: string;
  birthday?: Day;
}

/** Reads the `_OLD` fields of the insurance funds' files. `undefined` if none is filled. */
export function formerValues(
  { values }: FileRecord<CardField>,
  rules: DateRules,
  remarks: Remarks,
): FormerValues | undefined {
  if (!values.family_old && !values.name_old && !values.patronymic_old && !values.birthday_old) return undefined;
  return {
    family: textOf(values.family_old) || undefined,
    name: textOf(values.name_old) || undefined,
    patronymic: textOf(values.patronymic_old) || undefined,
    birthday: readDate(values.birthday_old, 'birthday_old', rules, remarks),
  };
}
