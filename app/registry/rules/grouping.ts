import { components, edgesWithin, pairsOf, type Edge } from '../../collections/graph';
import { indexBy } from '../../collections/group-by';
import { joinCompatible } from './join-compatible';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import {
  agree,
  conflict,
  type Compared,
  differences,
  distinctByTraits,
  MOST_CARDS_COMPARED,
  overlap,
  traitsKey,
  type Traits,
} from './compare';
import { opponentsOf, sideOf, type ClerkDecisions } from './decisions';

export type GroupedCard = Pick<Compared<Card>, 'guid' | 'statedPerson' | 'traits'>;

type Incompatible<Item> = (one: Item[], other: Item[]) => boolean;

/** Joins groups of cards along edges between their cards. */
export function joinGroups<Item>(groups: Item[][], edges: Edge<Item>[], incompatible?: Incompatible<Item>): Item[][] {
  if (edges.length === 0) return groups;
  const groupOf = new Map(groups.flatMap((group) => group.map((card) => [card, group] as const)));
  const between = edges.map(([one, other]): Edge<Item[]> => [groupOf.get(one) ?? [], groupOf.get(other) ?? []]);
  const joined = incompatible
    ? joinCompatible(groups, between, incompatible, MOST_CARDS_COMPARED)
    : components(groups, between);
  return joined.map((parts) => parts.flat());
}

/** Cards can agree only if they have one of these keys in common. */
function agreementKeys({ birthday, firstName, numbers }: Traits): string[] {
  return birthday && firstName ? numbers.map((number) => `${birthday} ${firstName} ${number}`) : [];
}

/** The sides that agreement never joins: they conflict, have different СНИЛС, or state different person GUIDs. */
export function mustStayApart(one: GroupedCard[], other: GroupedCard[], decisions: ClerkDecisions): boolean {
  const statedBy = (cards: GroupedCard[]): Guid[] => cards.flatMap((card) => card.statedPerson ?? []);
  const [ours, theirs] = [statedBy(one), statedBy(other)];
  if (ours.length > 0 && theirs.length > 0 && !overlap(ours, theirs)) return true;
  if (decisions.separate(one, other)) return true;
  const [left, right] = [distinctByTraits(one), distinctByTraits(other)];
  if (left.length + right.length > MOST_CARDS_COMPARED) return true;
  return left.some((card) =>
    right.some(
      (rival) =>
        (conflict(card.traits, rival.traits) || differences(card.traits, rival.traits).includes('snils')) &&
        !decisions.confirm(card, rival),
    ),
  );
}

export function agreements<Item extends GroupedCard>(sides: Item[][]): Edge<Item>[] {
  const holders = indexBy(
    sides.flatMap((side) => distinctByTraits(side)),
    (card) => agreementKeys(card.traits),
  );
  return [...holders.values()]
    .filter((cards) => cards.length <= MOST_CARDS_COMPARED)
    .flatMap((cards) => [...pairsOf(cards)].filter(([one, other]) => agree(one.traits, other.traits)));
}

/** Joins the groups whose cards agree, also through a third card. */
function joinByAgreement<Item extends GroupedCard>(groups: Item[][], decisions: ClerkDecisions): Item[][] {
  if (groups.length === 1) return groups;
  // Exact copies go together first, so that any number of them costs as much to compare as one.
  const undecided = groups.flatMap((group) => (group.length === 1 ? group : []));
  const copies = indexBy(undecided, ({ guid, traits, statedPerson }) =>
    !statedPerson && decisions.about(guid).length === 0 && agree(traits, traits) ? [traitsKey(traits)] : [],
  );
  const sides = joinGroups(groups, edgesWithin(copies.values()));

  return joinGroups(sides, agreements(sides), (one, other) => mustStayApart(one, other, decisions));
}

/**
 * For a card that a clerk has parted from another that states the same person GUID: a key for its side of the
 * decision. Such a card does not answer to the GUID, which after a split stays with the side that did not leave.
 */
export function disputesOver(cards: readonly GroupedCard[], decisions: ClerkDecisions): Map<Guid, string> {
  const disputes = new Map<Guid, string>();
  const decided = cards.filter((card) => card.statedPerson && decisions.about(card.guid).length > 0);
  const statedBy = new Map(decided.map((card) => [card.guid, card.statedPerson]));
  for (const { guid, statedPerson } of decided) {
    const sides = decisions
      .about(guid)
      .filter((decision) => decision.kind === 'not_same' || sideOf(decision, guid) === 'right')
      .filter((decision) => opponentsOf(decision, guid).some((opponent) => statedBy.get(opponent) === statedPerson))
      .map((decision) => `${decision.id} ${sideOf(decision, guid) ?? ''}`);
    if (sides.length > 0) disputes.set(guid, [statedPerson, ...sides].join());
  }
  if (disputes.size === 0) return disputes;

  // A later card that states the GUID, and agrees with a card in such a dispute, is on that card's side.
  const disputing = decided.filter((card) => disputes.has(card.guid));
  for (const card of cards.filter(({ guid }) => !disputes.has(guid))) {
    const allies = disputing.filter(
      (other) =>
        other.statedPerson === card.statedPerson &&
        agree(card.traits, other.traits) &&
        !decisions.separate([card], [other]),
    );
    const sides = new Set(allies.map(({ guid }) => disputes.get(guid)));
    if (sides.size > 0) disputes.set(card.guid, sides.size === 1 ? [...sides].join() : card.guid);
  }
  return disputes;
}

/**
 * Divides cards into people: first by the clerks' decisions, then by the person GUIDs that they answer to, then by
 * agreement. `claimsOf` gives keys that make one person of the cards that have one in common.
 */
export function groupIntoPeople<Item extends GroupedCard>(
  cards: readonly Item[],
  decisions: ClerkDecisions,
  claimsOf: (card: Item) => string[],
): Item[][] {
  const merged = indexBy(cards, ({ guid }) =>
    decisions.about(guid).filter((decision) => decision.kind === 'same' && sideOf(decision, guid) !== 'seen'),
  );
  const anyParted = cards.some(({ guid }) => decisions.about(guid).some(({ kind }) => kind !== 'same'));
  const parted = anyParted ? (one: Item[], other: Item[]) => decisions.separate(one, other) : undefined;

  const alone = cards.map((card) => [card]);
  const byDecision = joinGroups(alone, edgesWithin(merged.values()), parted);
  const byGuid = joinGroups(byDecision, edgesWithin(indexBy(cards, claimsOf).values()), parted);
  return joinByAgreement(byGuid, decisions);
}
