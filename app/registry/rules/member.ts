import type { Guid } from '../../identifiers/guid';
import type { Identity, Traits } from './compare';

/** `open` is a conflict between a person's cards that no clerk has confirmed. */
export type ConflictState = 'open' | 'confirmed';

/** Why a card answers as if it did not exist. */
export type Absence = 'missing' | 'replaced' | 'reverted';

/** A card as it will be after a change, with what is needed of its past to keep GUIDs with their humans. */
export interface MemberCard extends Identity {
  guid: Guid;
  lpuId: number;
  closed: boolean;
  absent: Absence | null;
  statedPerson: Guid | null;
  /** Its person so far. For a new card it is the GUID that it gets if it joins nobody. */
  person: Guid;
  isNew: boolean;
  /** The person GUIDs that we made up for this card, oldest first. */
  ownGuids: readonly Guid[];
  conflict: ConflictState | null;
  /** The version of the registry that added it. */
  addedIn: number;
  /** A clerk says that it is this card that leaves its person. */
  leaving: boolean;
  /** What it was before this change, if the change is to this card. */
  was: (Identity & Pick<MemberCard, 'absent' | 'statedPerson' | 'ownGuids'>) | null;
}

export interface Member extends MemberCard {
  traits: Traits;
  formerTraits: Traits;
  /** It has changed so that it conflicts with what it was, and so is taken for another human. */
  rewritten: boolean;
}

/** True if the card counted as one of `person`'s before this change. */
export function wasPresent(card: MemberCard): boolean {
  return !card.isNew && (card.was ?? card).absent === null;
}
