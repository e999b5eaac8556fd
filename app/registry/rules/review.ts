import { pairsOf, type Edge } from '../../collections/graph';
import { groupBy, indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import { differences, type Identity, type RuleContext } from './compare';
import type { ClerkDecisions } from './decisions';
import type { Member } from './member';
import { isStandInBirthday, isStandInName } from './stand-ins';

/** Why cards need a clerk's attention, most urgent first. The queue stores each kind's place in this list. */
export const REVIEW_KINDS = ['conflict', 'rewritten', 'shared_number', 'same_name', 'two_cards'] as const;
export type ReviewKind = (typeof REVIEW_KINDS)[number];

export interface Person {
  guid: Guid;
  cards: Member[];
  /** Two of the cards that conflict, which no clerk has confirmed. */
  conflicting: Edge<Member> | undefined;
}

/** One question for a clerk: are the left and the right the same human? A rewritten card stands alone, on the left. */
export interface ReviewQuestion {
  /** The same for as long as the question is. */
  key: string;
  kind: ReviewKind;
  left: Member[];
  right: Member[];
  /** All the cards that the answer would affect. */
  affected: Member[];
}

/** A full name and birthday on more cards than this was typed for want of the real ones. */
export const MOST_NAMESAKES = 50;
/** Of the people who share one number or name. Further pairs come up as these are decided. */
const MOST_PAIRS_LISTED = 20;

export interface ReviewContext extends RuleContext {
  /** The keys of the names that more than `MOST_NAMESAKES` cards have, though those may not all be at hand. */
  crowdedNames: ReadonlySet<string>;
}

/** Equal for cards with one full name and birthday. A stand-in has no namesakes. */
export function namesakeKey({ birthday, family, name, patronymic }: Identity, today: string): string | undefined {
  if (name === null || isStandInName(name) || isStandInBirthday(birthday, today)) return undefined;
  return `${birthday}/${family ?? ''}/${name}/${patronymic ?? ''}`;
}

/** Each card goes to the side of whichever of the two conflicting cards it is closer to. */
function conflictIn({ guid, cards, conflicting }: Person): ReviewQuestion[] {
  if (!conflicting) return [];
  const [one, other] = conflicting;
  const distance = (card: Member, from: Member): number => differences(card.traits, from.traits).length;
  const isRight = (card: Member): boolean => card === other || distance(card, other) < distance(card, one);
  const [left, right] = [cards.filter((card) => !isRight(card)), cards.filter(isRight)];
  return [{ key: `conflict ${guid}`, kind: 'conflict', left, right, affected: cards }];
}

function rewrittenCards({ cards }: Person): ReviewQuestion[] {
  return cards
    .filter((card) => card.rewrittenFrom)
    .map((card) => ({ key: `rewritten ${card.guid}`, kind: 'rewritten', left: [card], right: [], affected: [card] }));
}

function openCardsInOneLpu({ guid, cards, conflicting }: Person, decisions: ClerkDecisions): ReviewQuestion[] {
  if (conflicting || cards.length < 2) return [];
  const open = cards.filter((card) => !card.closed && !card.closedByClerk);
  open.sort((one, other) => (one.guid < other.guid ? -1 : 1));
  return groupBy(open, (card) => card.lpuId).flatMap((inLpu): ReviewQuestion[] => {
    for (const [one, other] of pairsOf(inLpu)) {
      if (decisions.unite(one.guid, other.guid)) continue;
      return [{ key: `cards ${guid} ${one.lpuId}`, kind: 'two_cards', left: [one], right: [other], affected: cards }];
    }
    return [];
  });
}

function undecidedPairs(kind: ReviewKind, people: Person[], decisions: ClerkDecisions): ReviewQuestion[] {
  const questions: ReviewQuestion[] = [];
  for (const [{ guid, cards: left }, { guid: otherGuid, cards: right }] of pairsOf(people)) {
    if (decisions.separate(left, right)) continue;
    const key = [guid, otherGuid].sort().join(' ');
    if (questions.push({ key, kind, left, right, affected: [...left, ...right] }) === MOST_PAIRS_LISTED) break;
  }
  return questions;
}

function lookAlikes(people: readonly Person[], decisions: ClerkDecisions, context: ReviewContext): ReviewQuestion[] {
  if (people.length < 2) return [];
  const nameOf = (card: Member): string[] =>
    [namesakeKey(card, context.today) ?? []].flat().filter((name) => !context.crowdedNames.has(name));
  const everyCard = people.flatMap(({ cards }) => cards);
  const namesakes = indexBy(everyCard, nameOf);
  const byNumber = indexBy(people, ({ cards }) => cards.flatMap((card) => card.traits.numbers));
  const byName = indexBy(people, ({ cards }) =>
    cards.flatMap(nameOf).filter((name) => (namesakes.get(name)?.length ?? 0) <= MOST_NAMESAKES),
  );
  const questions = [
    ...[...byName.values()].flatMap((sharing) => undecidedPairs('same_name', sharing, decisions)),
    ...[...byNumber.values()].flatMap((sharing) => undecidedPairs('shared_number', sharing, decisions)),
  ];
  // Two people are listed once, and a shared number is the stronger reason.
  return [...new Map(questions.map((question) => [question.key, question])).values()];
}

/** What the clerks' queue holds about these people, who include everyone with whom they share a number or a name. */
export function questionsAbout(
  people: readonly Person[],
  decisions: ClerkDecisions,
  context: ReviewContext,
): ReviewQuestion[] {
  return [
    ...people.flatMap(conflictIn),
    ...people.flatMap(rewrittenCards),
    ...lookAlikes(people, decisions, context),
    ...people.flatMap((person) => openCardsInOneLpu(person, decisions)),
  ];
}
