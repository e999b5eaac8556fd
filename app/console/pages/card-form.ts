import type { Response } from 'express';
import { parseDay, type Day } from '../../identifiers/date';
import { parseGuid, parsePersonGuid, type Guid } from '../../identifiers/guid';
import { message, type Key } from '../../messages';
import { rejectIfAny } from '../../messages/errors';
import { checkBirthday, readCardTexts, TEXT_FIELDS, type Remarks, type TextField } from '../../registry/card-checks';
import { patched, type CardPatch, type CardValues } from '../../registry/card-values';
import type { Lpu, LpuIndex } from '../../registry/lpu';
import { knownLpu, optional, parsed, required } from '../fields';
import { readForm } from '../form';
import type { Notice } from '../page';

interface CardForm extends Partial<Record<TextField, string>> {
  lpu: Lpu;
  birthday: Day;
  mkab?: Guid;
  personguid?: Guid;
}

export interface TypedCard {
  values: CardValues;
  /** The same as a correction, in which an empty input clears its field. */
  patch: CardPatch;
  mkab: Guid | undefined;
  warnings: Notice['warnings'];
}

/** Holds a typed card to the same rules as an imported one. */
export async function readCard(response: Response, lpus: LpuIndex, today: string): Promise<TypedCard> {
  const form = await readForm<CardForm>(response, [
    parsed(required('lpu'), knownLpu(lpus)),
    parsed(required('birthday'), parseDay),
    parsed(optional('mkab'), parseGuid),
    parsed(optional('personguid'), parsePersonGuid),
    ...TEXT_FIELDS.map(optional),
  ]);
  const remarks: Remarks = { problems: [], warnings: [] };
  const typed = Object.fromEntries(TEXT_FIELDS.map((field) => [field, form[field] ?? '']));
  const { statement, keys } = readCardTexts(typed, remarks);
  checkBirthday(form.birthday, today, remarks);
  const { problems, warnings } = remarks;
  if (!keys.family && !keys.name) problems.unshift({ field: 'family', text: message('value.needsName') });
  rejectIfAny(problems);
  const patch = { ...statement, lpuId: form.lpu.id, birthday: form.birthday, personGuid: form.personguid };
  return {
    values: patched({}, patch),
    patch,
    mkab: form.mkab,
    warnings: warnings.map((one) => ({ label: `card.${one.field ?? ''}` as Key, text: one.text })),
  };
}
