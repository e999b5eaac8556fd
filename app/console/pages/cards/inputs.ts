// The card form has a set of number inputs for each of a card's first numbers of a kind: `enp`, `enp_2` and so on.
import { NUMBER_FIELDS, type CardValues } from '../../../registry/cards/values';
import type { LpuIndex } from '../../../registry/lpus/lpu';

/** A card's further numbers of a kind are not shown in the form, and stay as they are. */
export const MOST_SETS = 20;

export const NUMBER_INPUTS = {
  policy: 'n_pol',
  enp: 'enp',
  snils: 'snils',
  document: 'n_doc',
} as const;

export const inputName = (column: string, set: number): string => (set === 0 ? column : `${column}_${set + 1}`);

/** As many as the card's numbers need, and one to spare. */
export function setsFor(card: Partial<CardValues>): number {
  return Math.min(MOST_SETS, Math.max(1, ...NUMBER_FIELDS.map((field) => card[field]?.length ?? 0)) + 1);
}

/** What each input of the form holds for a card. */
export function inputValues(card: Partial<CardValues>, lpus: LpuIndex): Record<string, string | undefined> {
  const values: Record<string, string | undefined> = {
    lpu: lpus.byId(card.lpuId ?? 0)?.guid,
    family: card.family,
    name: card.name,
    patronymic: card.patronymic,
    birthday: card.birthday?.split('-').reverse().join('.'),
    personguid: card.personGuid,
  };
  for (let set = 0; set < MOST_SETS; set++) {
    for (const field of NUMBER_FIELDS) values[inputName(NUMBER_INPUTS[field], set)] = card[field]?.[set]?.number;
    values[inputName('s_pol', set)] = card.policy?.[set]?.series;
    values[inputName('s_doc', set)] = card.document?.[set]?.series;
  }
  return values;
}
