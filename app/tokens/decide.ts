import type { Guid } from '../identifiers/guid';
import { NO_PATRONYMIC } from '../identifiers/name';
import { MAX_CANDIDATE_CARDS, type CandidateCard } from '../registry/candidates';
import { shareHost, type Lpu, type LpuIndex } from '../registry/lpu';
import type { Evidence, Field, Question, Rule } from './methods';
import { NO_CARD_FOR_POLICY, Refusal } from './refusals';

export interface Person {
  guid: Guid;
  cards: CandidateCard[];
}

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
}

const CARD_HAS: Record<Field, (card: CandidateCard, value: string) => boolean> = {
  mkab: (card, guid) => card.guid === guid,
  person: (card, guid) => card.person === guid || card.formerPerson === guid,
  policy: (card, policy) => card.policy === policy || card.enp === policy,
  snils: (card, snils) => card.snils === snils,
  document: (card, document) => card.document === document,
  birthday: (card, day) => card.birthday === day,
  family: (card, name) => card.family === name,
  name: (card, name) => card.name === name,
  patronymic: (card, name) => (card.patronymic ?? NO_PATRONYMIC) === name,
};

export function peopleOf(cards: readonly CandidateCard[]): Person[] {
  const people = new Map<Guid, Person>();
  for (const card of cards) {
    const person = people.get(card.person);
    if (person) person.cards.push(card);
    else people.set(card.person, { guid: card.person, cards: [card] });
  }
  return [...people.values()];
}

/** A person is known by every identifier and name on any of their cards. */
export function isKnownBy(person: Person, field: Field, evidence: Evidence): boolean {
  const value = evidence[field];
  return value !== undefined && person.cards.some((card) => CARD_HAS[field](card, value));
}

export function serves(card: CandidateCard, { lpu, lpus }: Place): boolean {
  return lpu === undefined || shareHost(lpu, lpus.byId(card.lpuId));
}

/** Never guesses: exactly one person, or a refusal. */
function identify(question: Question, people: Person[], place: Place): { person: Person; rule: Rule } | Refused {
  const trials = question.rules.map((rule) => {
    const anywhere = people.filter((person) =>
      rule.fields.every((field) => isKnownBy(person, field, question.evidence)),
    );
    return { rule, anywhere, here: anywhere.filter((person) => person.cards.some((card) => serves(card, place))) };
  });

  const certain = trials.filter(({ here }) => here.length === 1);
  const [first] = certain;
  const person = first?.here[0];
  if (first && person && certain.every(({ here }) => here[0] === person)) return { person, rule: first.rule };
  if (trials.some(({ here }) => here.length > 0)) return { refusal: new Refusal('ambiguous') };

  const elsewhere = trials.flatMap(({ anywhere }) => anywhere);
  if (elsewhere.length > 0) {
    return { refusal: new Refusal('no_card_in_host'), person: elsewhere.length === 1 ? elsewhere[0]?.guid : undefined };
  }
  return { refusal: new Refusal('not_found', question.method === 'policy' ? { message: NO_CARD_FOR_POLICY } : {}) };
}

/** An open card before a closed one, the requested ЛПУ before the rest of its host, and then the lowest GUID. */
function bestCard(person: Person, place: Place): CandidateCard | undefined {
  const rank = (card: CandidateCard): number => (card.closed ? 2 : 0) + (card.lpuId === place.lpu?.id ? 0 : 1);
  return person.cards
    .filter((card) => serves(card, place))
    .sort((one, other) => rank(one) - rank(other) || (one.guid < other.guid ? -1 : 1))[0];
}

/** Pure: the answer depends on nothing but its arguments, and not on the order of the cards. */
export function decide(question: Question, cards: readonly CandidateCard[], place: Place): Decision {
  if (cards.length > MAX_CANDIDATE_CARDS) return { refusal: new Refusal('ambiguous') };
  const named = cards.find((card) => card.guid === question.evidence.mkab);
  if (named?.closed) return { refusal: new Refusal('card_closed'), person: named.person, card: named.guid };

  const identified = identify(question, peopleOf(cards), place);
  if ('refusal' in identified) return identified;

  const { person, rule } = identified;
  const card = named && serves(named, place) ? named : bestCard(person, place);
  if (!card || card.closed) {
    return { refusal: new Refusal('card_closed'), person: person.guid, card: card?.guid, rule: rule.number };
  }
  return { person: person.guid, card: place.lpu || named ? card.guid : undefined, rule: rule.number };
}
