import { groupBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import { NO_PATRONYMIC } from '../../identifiers/name';
import type { CandidateCard } from '../../registry/candidates';
import { conflict, findConflict, traitsOf, type RuleContext } from '../../registry/rules/compare';
import { isPassport, numberKey } from '../../registry/rules/numbers';
import { isChild } from '../../registry/rules/stand-ins';
import type { Evidence, Field } from '../request/methods';

export interface Person {
  guid: Guid;
  cards: CandidateCard[];
  /** Two of the cards conflict and no clerk has confirmed it, so each card answers only for itself. */
  inConflict: boolean;
}

const CARD_HAS: Record<Field, (card: CandidateCard, value: string, today: string) => boolean> = {
  mkab: (card) => card.named,
  person: (card) => card.askedGuid === 'theirs',
  policy: (card, policy) => card.numbers.includes(numberKey('policy', policy)),
  snils: (card, snils) => card.numbers.includes(numberKey('snils', snils)),
  document(card, document, today) {
    const number = numberKey('document', document);
    // A passport on a child's card is a parent's.
    return card.numbers.includes(number) && !(isPassport(number) && isChild(card.birthday, today));
  },
  birthday: (card, day) => card.birthday === day,
  family: (card, name) => card.family === name,
  name: (card, name) => card.name === name,
  patronymic: (card, name) => (card.patronymic ?? NO_PATRONYMIC) === name,
};

/** A person is known by every identifier and name on any of their cards. */
export function isKnownBy(cards: readonly CandidateCard[], field: Field, evidence: Evidence, today: string): boolean {
  const value = evidence[field];
  return value !== undefined && cards.some((card) => CARD_HAS[field](card, value, today));
}

/** Most of a person's cards are such copies, which spares the request a closer comparison. */
function haveEqualValues(one: CandidateCard, other: CandidateCard): boolean {
  return (
    one.birthday === other.birthday &&
    one.name === other.name &&
    one.family === other.family &&
    one.numbers.join() === other.numbers.join()
  );
}

/** Compares the cards themselves. Only a clerk's confirmation of one person excuses a conflict. */
export function holdConflict(cards: readonly CandidateCard[], context: RuleContext): boolean {
  const [first] = cards;
  if (!first || cards.every((card) => card === first || haveEqualValues(card, first))) return false;
  if (cards.every((card) => card.confirmed && card.person === first.person)) return false;
  return findConflict(cards.map((card) => ({ traits: traitsOf(card, context) }))) !== undefined;
}

/** It does not take the registry's word that a person's cards are one human's. */
export function peopleOf(cards: readonly CandidateCard[], context: RuleContext): Person[] {
  return groupBy(cards, (card) => card.person).flatMap((own) =>
    own[0] ? { guid: own[0].person, cards: own, inConflict: holdConflict(own, context) } : [],
  );
}

/** A date of death closes all the person's cards, but for those that may be another human's. */
export function isDeceased(person: Person, card: CandidateCard | undefined, context: RuleContext): boolean {
  const mayBeTheSame = (other: CandidateCard): boolean =>
    !card || !person.inConflict || !conflict(traitsOf(card, context), traitsOf(other, context));
  return person.cards.some((other) => other.died && mayBeTheSame(other));
}
