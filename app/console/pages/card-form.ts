import type { Response } from 'express';
import { parseDay, type Day } from '../../identifiers/date';
import { parseGuid, type Guid } from '../../identifiers/guid';
import type { Key } from '../../messages';
import { rejectIfAny } from '../../messages/errors';
import { TEXT_FIELDS, type TextField } from '../../registry/card';
import { NEEDS_NAME, readCardValues, type Remarks } from '../../registry/card-checks';
import type { CardInput } from '../../registry/cards';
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
  input: CardInput;
  ids: { guid?: Guid; person?: Guid };
  warnings: Notice['warnings'];
}

/** Holds a typed card to the same rules as an imported one. */
export async function readCard(response: Response, lpus: LpuIndex): Promise<TypedCard> {
  const form = await readForm<CardForm>(response, [
    parsed(required('lpu'), knownLpu(lpus)),
    parsed(required('birthday'), parseDay),
    parsed(optional('mkab'), parseGuid),
    parsed(optional('personguid'), parseGuid),
    ...TEXT_FIELDS.map(optional),
  ]);
  const remarks: Remarks = { problems: [], warnings: [] };
  const { texts, keys } = readCardValues(form, remarks);
  const { problems, warnings } = remarks;
  if (!keys.family_key && !keys.name_key) problems.unshift({ field: 'family', text: NEEDS_NAME });
  rejectIfAny(problems);
  return {
    input: { lpuId: form.lpu.id, birthday: form.birthday, texts },
    ids: { guid: form.mkab, person: form.personguid },
    warnings: warnings.map((one) => ({ label: `card.${one.field ?? ''}` as Key, text: one.text })),
  };
}
