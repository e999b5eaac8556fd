import { onlyItem } from '../../collections/only-item';
import { numbersIn, type CandidateCard } from '../../registry/candidates';
import { overlap, type RuleContext } from '../../registry/rules/compare';
import { isRepeatedDigit, isSoundNumber, kindOf } from '../../registry/rules/numbers';
import { holdConflict, isKnownBy, type Person } from './candidate-people';
import type { Field, Question, Rule } from '../request/methods';
import type { Reason } from '../refusals';

export interface Identified {
  person: Person;
  rule: Rule;
  /** The cards that may go into the token. */
  cards: CandidateCard[];
}

export interface NotIdentified {
  reason: Extract<Reason, 'not_found' | 'no_card_in_host' | 'ambiguous' | 'conflict'>;
  person?: Person;
}

/** Where a token is asked for. */
export interface Reach {
  isRegion: boolean;
  serves: (card: CandidateCard) => boolean;
}

interface RuleResult {
  rule: Rule;
  /** The people who fit the rule, wherever their cards are. */
  anywhere: Person[];
  /** Those of them who count: they have a card within reach that may answer. */
  here: Identified[];
  /** The evidence cannot be trusted to single anyone out, whoever fits it here. */
  doubtful: boolean;
}

function tryRule(rule: Rule, question: Question, people: Person[], reach: Reach, context: RuleContext): RuleResult {
  const { evidence } = question;
  const has = (cards: CandidateCard[], field: Field): boolean => isKnownBy(cards, field, evidence, context.today);
  const numbers = numbersIn(evidence).filter((number) => rule.fields.includes(kindOf(number)));
  const onlyFillers = numbers.length > 0 && !numbers.some((number) => isSoundNumber(number, context.common));
  const findsNobody =
    onlyFillers &&
    numbers.every((number) => context.common.has(number) || (kindOf(number) === 'document' && isRepeatedDigit(number)));

  function fits(cards: CandidateCard[]): boolean {
    if (findsNobody || !rule.fields.every((field) => has(cards, field))) return false;
    // A filler counts only with the right birthday, even in the rules that otherwise accept any.
    if (onlyFillers && evidence.birthday !== undefined && !has(cards, 'birthday')) return false;
    // A baby's card often has the mother's policy and СНИЛС, and her family name.
    return rule.number !== 2 || evidence.name === undefined || has(cards, 'name') || has(cards, 'birthday');
  }

  const anywhere = people.filter((person) => fits(person.cards));
  const here = anywhere.flatMap((person) => {
    const eachForItself = person.inConflict && !reach.isRegion;
    const answering = (card: CandidateCard): boolean =>
      !eachForItself || (question.method !== 'person' && fits([card]));
    const cards = person.cards.filter((card) => reach.serves(card) && answering(card));
    return cards.length > 0 ? { person, rule, cards } : [];
  });

  const fitting = (): CandidateCard[] => anywhere.flatMap(({ cards }) => cards.filter((card) => fits([card])));
  /** Someone whom the rule does not fit has the number too, as a mother has her twins' policy. */
  const isBorrowed = (): boolean =>
    people.some((person) => !anywhere.includes(person) && person.cards.some((card) => overlap(card.numbers, numbers)));
  // The caller may be the one who has no card in this host, so it does not help that only one of them has.
  const fitsTwoHumans = here.length > 0 && anywhere.length > 1 && (isBorrowed() || holdConflict(fitting(), context));
  const doubtful =
    fitsTwoHumans ||
    ((onlyFillers || question.method === 'person') && anywhere.length > 1) ||
    (question.method === 'passport' && holdConflict(fitting(), context)) ||
    here.some(({ person, cards }) => person.inConflict && !reach.isRegion && holdConflict(cards, context));
  return { rule, anywhere, here, doubtful };
}

/** Never guesses: exactly one person, or the reason why not. */
export function identify(
  question: Question,
  people: Person[],
  reach: Reach,
  context: RuleContext,
): Identified | NotIdentified {
  const results = question.rules.map((rule) => tryRule(rule, question, people, reach, context));
  const certain = results.flatMap(({ here, doubtful }) => (doubtful ? [] : (onlyItem(here) ?? [])));
  const [first] = certain;
  if (first && certain.every(({ person }) => person === first.person)) {
    return first.person.inConflict && reach.isRegion ? { reason: 'conflict', person: first.person } : first;
  }
  if (results.some(({ here, doubtful }) => here.length > 0 || doubtful)) return { reason: 'ambiguous' };

  const elsewhere = [...new Set(results.flatMap(({ anywhere }) => anywhere))];
  const person = onlyItem(elsewhere);
  if (elsewhere.some(({ cards }) => cards.some(reach.serves))) return { reason: 'conflict', person };
  if (elsewhere.length > 0) return { reason: 'no_card_in_host', person };
  const disputed = people.some(({ cards }) => cards.some((card) => card.askedGuid === 'disputed'));
  return { reason: disputed ? 'ambiguous' : 'not_found' };
}
