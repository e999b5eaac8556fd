import { changesBetween, type Changes, type Value } from '../history/staff-actions';
import type { Day } from '../identifiers/date';
import { parseDocument, type IdentityDocument } from '../identifiers/document';
import type { Guid } from '../identifiers/guid';
import { parseName, parsePatronymic, type Name } from '../identifiers/name';
import { valid } from '../identifiers/parsed';
import { parsePolicy, type Policy } from '../identifiers/policy';
import { parseSnils, type Snils } from '../identifiers/snils';
import { mask } from '../identifiers/text';

export const NAME_FIELDS = ['family', 'name', 'patronymic'] as const;
export const NUMBER_FIELDS = ['s_pol', 'n_pol', 'enp', 'snils', 's_doc', 'n_doc'] as const;
export const TEXT_FIELDS = [...NAME_FIELDS, ...NUMBER_FIELDS] as const;
export type TextField = (typeof TEXT_FIELDS)[number];

/** A card's values as they were typed, for people to read. */
export type CardTexts = Record<TextField, string | null>;

/** The same values normalised, for matching. */
export interface CardKeys {
  family_key: Name | null;
  name_key: Name | null;
  patronymic_key: Name | null;
  policy_key: Policy | null;
  enp_key: Policy | null;
  snils_key: Snils | null;
  document_key: IdentityDocument | null;
}

/** The typed fields that each key is made from. */
export const KEY_SOURCES: Record<keyof CardKeys, readonly TextField[]> = {
  family_key: ['family'],
  name_key: ['name'],
  patronymic_key: ['patronymic'],
  policy_key: ['s_pol', 'n_pol'],
  enp_key: ['enp'],
  snils_key: ['snils'],
  document_key: ['s_doc', 'n_doc'],
};
export const KEY_FIELDS = Object.keys(KEY_SOURCES) as (keyof CardKeys)[];

export interface Card extends CardTexts, CardKeys {
  guid: Guid;
  person_guid: Guid;
  lpu_id: number;
  birthday: Day;
  closed_by: 'import' | 'console' | null;
}

export function keysOf(texts: CardTexts): CardKeys {
  return {
    family_key: parseName(texts.family ?? undefined) ?? null,
    name_key: parseName(texts.name ?? undefined) ?? null,
    patronymic_key: parsePatronymic(texts.patronymic ?? undefined) || null,
    policy_key: parsePolicy(texts.s_pol ?? undefined, texts.n_pol ?? undefined) ?? null,
    enp_key: parsePolicy(undefined, texts.enp ?? undefined) ?? null,
    snils_key: valid(parseSnils(texts.snils ?? undefined)) ?? null,
    document_key: parseDocument(texts.s_doc ?? undefined, texts.n_doc ?? undefined) ?? null,
  };
}

export function fullName(card: Pick<Card, 'family' | 'name' | 'patronymic' | 'patronymic_key'>): string {
  return [card.family, card.name, card.patronymic_key && card.patronymic].filter(Boolean).join(' ');
}

const LOGGED_FIELDS = ['person_guid', 'lpu_id', 'birthday', ...TEXT_FIELDS] as const;

/** Old and new values for the staff log, where numbers stand only masked. */
export function cardChanges(before: Card | undefined, after: Card): Changes {
  const changes = changesBetween(LOGGED_FIELDS, before, after);
  const masked = (value: Value): Value => (typeof value === 'string' ? mask(value) : value);
  for (const field of NUMBER_FIELDS) {
    const change = changes[field];
    if (change) changes[field] = { from: masked(change.from), to: masked(change.to) };
  }
  return changes;
}
