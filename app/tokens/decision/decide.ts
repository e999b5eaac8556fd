import { inScope, type Scope } from '../../access/scope';
import type { Guid } from '../../identifiers/guid';
import { MAX_CANDIDATE_CARDS, numbersIn, type CandidateCard } from '../../registry/candidates';
import { shareHost, type Lpu, type LpuIndex } from '../../registry/lpus/lpu';
import { agree, overlap, traitsOf, type RuleContext } from '../../registry/rules/compare';
import { isDeceased, peopleOf } from './candidate-people';
import { identify } from './identify';
import type { Question } from '../request/methods';
import { NO_CARD_FOR_POLICY, Refusal } from '../refusals';

/** With a refusal, `person` and `card` say whom it concerned, if that is known. */
export interface Refused {
  refusal: Refusal;
  person?: Guid;
  card?: Guid;
  rule?: number;
}

/** A ЦОД token has no card, unless the request named one. */
export interface Granted {
  refusal?: undefined;
  person: Guid;
  card: Guid | undefined;
  rule: number | undefined;
}

export type Decision = Granted | Refused;

/** Where a token is asked for: an ЛПУ, or the whole region if `lpu` is `undefined`. */
export interface Place {
  lpu: Lpu | undefined;
  lpus: Pick<LpuIndex, 'byId'>;
  /** The application's. It gets a ЦОД token only for a person who has an open card within it. */
  scope: Scope;
}

export function serves(card: CandidateCard, { lpu, lpus }: Pick<Place, 'lpu' | 'lpus'>): boolean {
  return lpu === undefined || shareHost(lpu, lpus.byId(card.lpuId));
}

/** The card for the token, or a closed one if none is open. */
function bestCard(
  cards: CandidateCard[],
  question: Question,
  place: Place,
  context: RuleContext,
): CandidateCard | undefined {
  if (cards.length === 1) return cards[0];
  const numbers = numbersIn(question.evidence);
  /** A card that we made up does not outlive the closing of the clinic's own record of it. */
  const isShadow = (card: CandidateCard): boolean =>
    card.madeUp &&
    cards.some(
      (real) => !real.madeUp && real.lpuId === card.lpuId && agree(traitsOf(real, context), traitsOf(card, context)),
    );
  const preferences: ((card: CandidateCard) => boolean)[] = [
    (card) => card.named,
    (card) => !card.closed && !isShadow(card),
    (card) => !isShadow(card),
    (card) => card.lpuId === place.lpu?.id,
    (card) => overlap(card.numbers, numbers),
    (card) => !card.madeUp,
  ];
  const best = preferences.reduce((left, prefers) => (left.some(prefers) ? left.filter(prefers) : left), cards);
  return best.reduce((lowest, card) => (card.guid < lowest.guid ? card : lowest));
}

/** Pure: the answer depends on nothing but its arguments, and not on the order of the cards. */
export function decide(
  question: Question,
  cards: readonly CandidateCard[],
  place: Place,
  context: RuleContext,
): Decision {
  if (cards.length > MAX_CANDIDATE_CARDS) return { refusal: new Refusal('ambiguous') };
  const named = cards.find((card) => card.named);
  if (named?.closed) return { refusal: new Refusal('card_closed'), person: named.person, card: named.guid };

  const reach = { isRegion: place.lpu === undefined, serves: (card: CandidateCard) => serves(card, place) };
  const identified = identify(question, peopleOf(cards, context), reach, context);
  if ('reason' in identified) {
    const { reason, person } = identified;
    const message = reason === 'not_found' && question.method === 'policy' ? NO_CARD_FOR_POLICY : undefined;
    return { refusal: new Refusal(reason, { message }), person: person?.guid };
  }

  const card = bestCard(identified.cards, question, place, context);
  const about = { person: identified.person.guid, card: card?.guid, rule: identified.rule.number };
  if (isDeceased(identified.person, card, context)) return { ...about, refusal: new Refusal('deceased') };
  if (!card || card.closed) return { ...about, refusal: new Refusal('card_closed') };
  if (place.lpu) return about;
  if (!identified.cards.some((own) => !own.closed && inScope(place.scope, own.lpuId))) {
    return { ...about, card: undefined, refusal: new Refusal('host_forbidden') };
  }
  return { ...about, card: named?.guid };
}
