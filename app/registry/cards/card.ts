import { randomUUID } from 'node:crypto';
import { requestIdAt } from '../../http/request-id';
import type { Day } from '../../identifiers/date';
import type { Guid } from '../../identifiers/guid';
import { parsePatronymic } from '../../identifiers/name';
import type { Identity } from '../rules/compare';
import type { Correction } from './corrections';
import { patched, type CardField, type CardPatch, type CardValues } from './values';

/**
 * Why a card answers as if it did not exist: it has gone from its export or host; a card with the clinic's own GUID has
 * replaced it; its import was reverted; or a clerk typed another patient over it, who then got a card of their own.
 */
export type Absence = 'missing' | 'replaced' | 'reverted' | 'rewritten';

/** A row of `cards`, which only `changes` writes. Its names and numbers are normalised; `valuesOf` has them as typed. */
export interface Card extends Identity {
  guid: Guid;
  /** The GUID is ours, and the clinic's system has never seen it. */
  madeUp: boolean;
  absent: Absence | null;
  replacedBy: Guid | null;

  // What its writers have said.
  /** What files, live updates and its host say. */
  stated: CardValues;
  /** Every correction that a clerk has made, whether or not it applies to what is stated today. */
  corrections: Correction[] | null;
  closedByClerk: boolean;
  /** The source that keeps it, and the fields that this source's query returns. */
  sourceId: number | null;
  sourceFields: CardField[] | null;
  /** Whom it was about when it was rewritten with clerks' entries on it, until a clerk has looked at it. */
  rewrittenFrom: Identity | null;

  // What follows from that, like its identity.
  /** The values that corrections put in place of the stated ones. */
  corrected: CardPatch | null;
  lpuId: number;
  statedPerson: Guid | null;
  /** By a file or its host. */
  closed: boolean;
  closesOn: Day | null;
  died: boolean;

  // What follows from all the cards and the clerks' decisions.
  person: Guid;
  /** The person GUIDs that we made up for this card, oldest first. */
  ownGuids: readonly Guid[];
  /** `open` is a conflict between its person's cards that no clerk has confirmed. */
  conflict: 'open' | 'confirmed' | null;

  // The versions of the registry that added it, last changed it, and last made its tokens inactive.
  addedIn: number;
  version: number;
  revokedIn: number | null;
}

/** Every statement that reads or writes whole cards is made from this list. */
export const CARD_COLUMNS = {
  guid: 'guid',
  madeUp: 'made_up',
  absent: 'absent',
  replacedBy: 'replaced_by',
  stated: 'stated',
  corrections: 'corrections',
  closedByClerk: 'closed_by_clerk',
  sourceId: 'source_id',
  sourceFields: 'source_fields',
  rewrittenFrom: 'rewritten_from',
  corrected: 'corrected',
  birthday: 'birthday',
  family: 'family_key',
  name: 'name_key',
  patronymic: 'patronymic_key',
  numbers: 'numbers',
  lpuId: 'lpu_id',
  statedPerson: 'stated_person',
  closed: 'closed',
  closesOn: 'closes_on',
  died: 'died',
  person: 'person_guid',
  ownGuids: 'own_guids',
  conflict: 'conflict',
  addedIn: 'added_in',
  version: 'version',
  revokedIn: 'revoked_in',
} as const satisfies Record<keyof Card, string>;

export const CARD_PROPERTIES = Object.keys(CARD_COLUMNS) as (keyof Card)[];

/** A card under the names of its columns. */
export type CardRow = { [Property in keyof Card as (typeof CARD_COLUMNS)[Property]]: Card[Property] };

declare module 'knex/types/tables' {
  interface Tables {
    cards: CardRow;
    card_numbers: { number: Card['numbers'][number]; birthday: Day; card: Guid; person_guid: Guid };
    common_numbers: { number: Card['numbers'][number] };
    person_aliases: { guid: Guid; card: Guid; usable: boolean };
    registry_version: { version: number };
  }
}

export function rowOf(card: Card): CardRow {
  return Object.fromEntries(CARD_PROPERTIES.map((name) => [CARD_COLUMNS[name], card[name]])) as CardRow;
}

/** A row that an earlier release kept may lack the newer columns. */
export function cardOf(row: Partial<CardRow>): Card {
  return Object.fromEntries(CARD_PROPERTIES.map((name) => [name, row[CARD_COLUMNS[name]] ?? null])) as unknown as Card;
}

/** A card's values as they were typed: what is stated, with the clerks' corrections over it. */
export function valuesOf({ stated, corrected }: Pick<Card, 'stated' | 'corrected'>): CardValues {
  return corrected ? patched(stated, corrected) : stated;
}

export function identityIn({ birthday, family, name, patronymic, numbers }: Identity): Identity {
  return { birthday, family, name, patronymic, numbers };
}

export function closedBy(card: Pick<Card, 'closed' | 'closedByClerk'>): 'import' | 'console' | null {
  return card.closedByClerk ? 'console' : card.closed ? 'import' : null;
}

export function fullName(card: Pick<Card, 'stated' | 'corrected'>): string {
  const { family, name, patronymic } = valuesOf(card);
  return [family, name, parsePatronymic(patronymic) && patronymic].filter(Boolean).join(' ');
}

let guidPrefix = { at: 0, text: '' };

/** A version 7 UUID. GUIDs that follow the time keep the indexes compact, and 74 random bits are beyond guessing. */
export function newGuid(): Guid {
  const at = Date.now();
  if (guidPrefix.at !== at) guidPrefix = { at, text: requestIdAt(at).slice(0, 15) };
  return (guidPrefix.text + randomUUID().slice(15)) as Guid;
}
