import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { copyRows, type CopyValue } from '../../../db/copy';
import { requestIdAt } from '../../http/request-id';
import type { Guid } from '../../identifiers/guid';
import type { StoredCard } from '../cards/card';
import { identityOf, isClosedOn, type CardValues } from '../cards/values';
import type { Identity } from '../rules/compare';
import { valuesOf, type CardContent } from '../cards/statements';

type Kept = 'guid' | 'person_guid' | 'own_guids' | 'made_up' | 'absent' | 'replaced_by' | 'source_id';

/** A card as it is to be stored. Its person is the one that it has had so far: the change works that out again. */
export interface Draft extends CardContent, Pick<StoredCard, Kept | 'closed_by_clerk'> {
  /** It has belonged to no person yet. */
  is_new: boolean;
  /** `cards` has a row with its GUID. */
  stored: boolean;
  /** If its person parts, the person's GUID is not to go with it. */
  leaving: boolean;
  /** By default the version of this change. */
  version: number | null;
}

/** The columns that follow from a card's values. */
export const DERIVED_COLUMNS = [
  'lpu_id',
  'birthday',
  'closed',
  'closes_on',
  'died',
  'stated_person',
  'family_key',
  'name_key',
  'patronymic_key',
  'numbers',
] as const;

/** What a change to a card may set, besides its person. */
export const CONTENT_COLUMNS = [
  ...DERIVED_COLUMNS,
  'stated',
  'corrected',
  'made_up',
  'absent',
  'replaced_by',
  'source_id',
] as const;

export const DRAFT_COLUMNS = [
  ...CONTENT_COLUMNS,
  'guid',
  'person_guid',
  'own_guids',
  'closed_by_clerk',
  'is_new',
  'stored',
  'leaving',
  'version',
] as const;

/** `a.one, a.two` for SQL. `instead` gives other expressions for some of the columns. */
export function columnsOf<Column extends string>(
  alias: string,
  columns: readonly Column[],
  instead: Partial<Record<Column, string>> = {},
): string {
  return columns.map((column) => instead[column] ?? `${alias}.${column}`).join(', ');
}

/** A draft of the stored card `c`, with some columns changed, as a select list. */
export function storedDraft(changes: Partial<Record<(typeof DRAFT_COLUMNS)[number], string>>): string {
  return columnsOf('c', DRAFT_COLUMNS, {
    is_new: 'false',
    stored: 'true',
    leaving: 'false',
    version: 'null::integer',
    ...changes,
  });
}

export const INTO_DRAFTS = `insert into drafts (${DRAFT_COLUMNS.join(', ')})`;

let guidPrefix = { at: 0, text: '' };

/** A version 7 UUID. GUIDs that follow the time keep the indexes compact, and 74 random bits are beyond guessing. */
export function newGuid(): Guid {
  const at = Date.now();
  if (guidPrefix.at !== at) guidPrefix = { at, text: requestIdAt(at).slice(0, 15) };
  return (guidPrefix.text + randomUUID().slice(15)) as Guid;
}

export function draftOf(card: StoredCard, changes: Partial<Draft>): Draft {
  return { ...card, is_new: false, stored: true, leaving: false, version: null, ...changes };
}

export function newDraft(guid: Guid, content: CardContent, changes: Partial<Draft>): Draft {
  const stated = valuesOf(content).personGuid;
  const person = stated ?? newGuid();
  return {
    ...content,
    guid,
    person_guid: person,
    own_guids: stated ? [] : [person],
    made_up: false,
    absent: null,
    replaced_by: null,
    source_id: null,
    closed_by_clerk: false,
    is_new: true,
    stored: false,
    leaving: false,
    version: null,
    ...changes,
  };
}

/** PostgreSQL's text for an array. */
export function arrayLiteral(items: readonly (string | number)[]): string {
  // GUIDs and nearly all numbers need no quotes.
  if (/^[\w-]*$/.test(items.join(''))) return `{${items.join()}}`;
  return `{${items.map((item) => `"${String(item).replace(/["\\]/g, '\\$&')}"`).join()}}`;
}

/** In the order of `DERIVED_COLUMNS`. */
export function derivedValues(
  values: Partial<CardValues>,
  keys: Omit<Identity, 'birthday'>,
  today: string,
): CopyValue[] {
  const closed = isClosedOn(today, values);
  return [
    values.lpuId ?? null,
    values.birthday ?? null,
    closed,
    closed ? null : (values.closed ?? null),
    values.died !== undefined,
    values.personGuid ?? null,
    keys.family,
    keys.name,
    keys.patronymic,
    arrayLiteral(keys.numbers),
  ];
}

/** Adds to the drafts of the change under way. A card may have only one. */
export async function addDrafts(trx: Knex.Transaction, drafts: readonly Draft[], today: string): Promise<void> {
  if (drafts.length === 0) return;
  const rows = drafts.map((draft) => [
    ...derivedValues(valuesOf(draft), identityOf(valuesOf(draft)), today),
    JSON.stringify(draft.stated),
    draft.corrected && JSON.stringify(draft.corrected),
    draft.made_up,
    draft.absent,
    draft.replaced_by,
    draft.source_id,
    draft.guid,
    draft.person_guid,
    arrayLiteral(draft.own_guids),
    draft.closed_by_clerk,
    draft.is_new,
    draft.stored,
    draft.leaving,
    draft.version,
  ]);
  await copyRows(trx, `drafts (${DRAFT_COLUMNS.join(', ')})`, [rows]);
}
