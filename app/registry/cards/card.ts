import type { Day } from '../../identifiers/date';
import type { Guid } from '../../identifiers/guid';
import { parsePatronymic, type Name } from '../../identifiers/name';
import { identityOf, type CardValues } from './values';
import type { Identity } from '../rules/compare';
import type { Absence, ConflictState } from '../rules/member';
import type { NumberKey } from '../rules/numbers';
import { valuesOf, type CardContent } from './statements';

/** A row of `cards`. Only the code in `changes` writes it, but for a clerk's closing. */
export interface StoredCard extends CardContent {
  guid: Guid;
  person_guid: Guid;
  added_in: number;
  version: number;
  revoked_in: number | null;
  lpu_id: number;
  birthday: Day;
  closed: boolean;
  closed_by_clerk: boolean;
  died: boolean;
  made_up: boolean;
  absent: Absence | null;
  conflict: ConflictState | null;
  family_key: Name | null;
  name_key: Name | null;
  patronymic_key: Name | null;
  numbers: NumberKey[];
  stated_person: Guid | null;
  own_guids: Guid[];
  replaced_by: Guid | null;
  source_id: number | null;
  closes_on: Day | null;
}

declare module 'knex/types/tables' {
  interface Tables {
    cards: StoredCard;
    card_numbers: { number: NumberKey; birthday: Day; card: Guid; person_guid: Guid };
    common_numbers: { number: NumberKey };
    person_aliases: { guid: Guid; card: Guid; usable: boolean };
    registry_version: { version: number };
  }
}

/** A card as people read it: what files said, with the clerks' corrections over it. */
export interface Card extends CardValues, CardContent {
  guid: Guid;
  /** The GUID of its present person. `personGuid` is the one that it states. */
  person: Guid;
  identity: Identity;
  closedBy: 'import' | 'console' | null;
  absent: Absence | null;
  replacedBy: Guid | null;
  conflict: ConflictState | null;
  /** The GUID is ours, and the clinic's system has never seen it. */
  madeUp: boolean;
  sourceId: number | null;
  /** The version of the registry that last changed it. */
  version: number;
}

export function closedByOf(row: Pick<StoredCard, 'closed' | 'closed_by_clerk'>): Card['closedBy'] {
  return row.closed_by_clerk ? 'console' : row.closed ? 'import' : null;
}

export function cardOf(row: StoredCard): Card {
  const values = valuesOf(row);
  return {
    ...values,
    stated: row.stated,
    corrected: row.corrected,
    guid: row.guid,
    person: row.person_guid,
    identity: identityOf(values),
    closedBy: closedByOf(row),
    absent: row.absent,
    replacedBy: row.replaced_by,
    conflict: row.conflict,
    madeUp: row.made_up,
    sourceId: row.source_id,
    version: row.version,
  };
}

export function fullName({ family, name, patronymic }: Pick<CardValues, 'family' | 'name' | 'patronymic'>): string {
  return [family, name, parsePatronymic(patronymic) && patronymic].filter(Boolean).join(' ');
}
