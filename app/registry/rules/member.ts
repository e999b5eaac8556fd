import type { Card } from '../cards/card';
import { conflict, traitsOf, type RuleContext, type Traits } from './compare';

/** A card in a change. One that the change only concerns is the same before and after. */
export interface CardChange {
  /** As it is stored. */
  before: Card | undefined;
  /** As it is to be, but still with the person that it has had so far. */
  after: Card;
  /** It has belonged to no person yet. Its `person` is the GUID that it gets if it joins nobody. */
  isNew: boolean;
  /** If its person parts, the person's GUID is not to go with it. */
  leaving?: boolean;
  /** Its row now belongs to another human, who has got another card. */
  abandoned?: boolean;
}

/** A card as it will be, with what is needed of its past to keep GUIDs with their humans. */
export interface Member extends Card {
  change: CardChange;
  isNew: boolean;
  /** What it was, unless it has only now come to exist. */
  was: Card | undefined;
  traits: Traits;
  formerTraits: Traits;
  /** It has changed so that it conflicts with what it was, and so is taken for another human. */
  rewritten: boolean;
}

export function memberOf(change: CardChange, context: RuleContext): Member {
  const { before, after, isNew } = change;
  const was = isNew || (before?.absent === 'reverted' && after.absent === null) ? undefined : before;
  const traits = traitsOf(after, context);
  const formerTraits = was ? traitsOf(was, context) : traits;
  // The card comes first, since one that was matched with a row still carries its traits from before the change.
  return { ...after, change, isNew, was, traits, formerTraits, rewritten: conflict(formerTraits, traits) };
}

/** True if the card counted as one of its person's before this change. */
export function wasPresent(card: Member): boolean {
  return !card.isNew && (card.was ?? card).absent === null;
}
