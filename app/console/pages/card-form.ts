import type { Response } from 'express';
import { parseDay } from '../../identifiers/date';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { TEXT_FIELDS } from '../../registry/card';
import { NEEDS_NAME, readCardValues, type Remarks } from '../../registry/card-checks';
import type { CardInput } from '../../registry/cards';
import type { LpuIndex } from '../../registry/lpu';
import { each, knownLpu, optional, required, text } from '../fields';
import { FormErrors, readForm } from '../form';
import type { Key } from '../locales';
import type { Notice } from '../page';

export interface TypedCard {
  input: CardInput;
  ids: { guid?: Guid; person?: Guid };
  warnings: Notice['warnings'];
}

/** Holds a typed card to the same rules as an imported one. */
export async function readCard(response: Response, lpus: LpuIndex): Promise<TypedCard> {
  const form = await readForm(response, {
    lpu: required(knownLpu(lpus)),
    birthday: required(parseDay),
    mkab: optional(parseGuid),
    personguid: optional(parseGuid),
    ...each(TEXT_FIELDS, optional(text)),
  });
  const remarks: Remarks = { problems: [], warnings: [] };
  const { texts, keys } = readCardValues(form, remarks);
  const { problems, warnings } = remarks;
  if (!keys.family_key && !keys.name_key) problems.unshift({ field: 'family', text: NEEDS_NAME });
  if (problems.length > 0) throw new FormErrors(Object.fromEntries(problems.map((one) => [one.field ?? '', one.text])));
  return {
    input: { lpuId: form.lpu.id, birthday: form.birthday, texts },
    ids: { guid: form.mkab, person: form.personguid },
    warnings: warnings.map((one) => ({ label: `card.${one.field ?? ''}` as Key, text: one.text })),
  };
}
