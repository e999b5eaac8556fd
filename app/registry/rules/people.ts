import { pairsOf } from '../../collections/graph';
import { groupBy, indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import { agree, findConflict, traitsOf, type RuleContext } from './compare';
import { clerkDecisions, withoutRewritten, type ClerkDecision, type ClerkDecisions } from './decisions';
import { disputesOver, groupIntoPeople } from './grouping';
import { memberOf, wasPresent, type CardChange, type Member } from './member';
import { chooseGuid, inheritGuids, ownedBy, settleOwnership, type Claim, type Ownership } from './person-guids';
import { questionsAbout, type Person, type ReviewContext, type ReviewQuestion } from './review';

/** What is stored on a card about its person. */
export interface Placement extends Pick<Card, 'person' | 'ownGuids' | 'conflict'> {
  change: CardChange;
  /** The other GUIDs that the card states or owns. A disputed one is not `usable`: it leads to nobody. */
  aliases: { guid: Guid; usable: boolean }[];
  /** The tokens issued so far may have gone to another human than the card's person now is. */
  revokesTokens: boolean;
}

/** How many people a change makes out of several, divides, and newly puts in conflict. */
export interface PeopleCounts {
  joined: number;
  parted: number;
  conflicts: number;
}

export interface Regrouping extends PeopleCounts {
  placements: Placement[];
  questions: ReviewQuestion[];
}

/** A card may state a GUID that we made up. It then joins the owners of that GUID, if they are one person. */
function claimsOn(present: Member[], ownership: Ownership, disputes: Map<Guid, string>): (card: Member) => string[] {
  const stated = new Set(present.map((card) => card.statedPerson));
  const owners = indexBy(present, (card) => ownedBy(ownership, card).filter((guid) => stated.has(guid)));
  const onePerson = new Set([...owners].filter(([, cards]) => groupBy(cards, (one) => one.person).length === 1).flat());
  return (card) => [
    ...(card.statedPerson ? [disputes.get(card.guid) ?? card.statedPerson] : []),
    ...ownedBy(ownership, card).filter((guid) => onePerson.has(guid)),
  ];
}

function claimsOf(card: Member, ownership: Ownership): Claim[] {
  const owned = ownedBy(ownership, card).map((guid, place) => ({ guid, card, stated: false, place }));
  return card.statedPerson ? [{ guid: card.statedPerson, card, stated: true, place: 0 }, ...owned] : owned;
}

/** Names each group. A GUID that would lead to two people leads to neither. */
function namePeople(
  groups: Member[][],
  ownership: Ownership,
  disputes: Map<Guid, string>,
  decisions: ClerkDecisions,
  newGuid: () => Guid,
): { people: Person[]; isUsable: (claim: Claim) => boolean } {
  const contested = settleOwnership(groups, ownership);
  const isUndisputed = ({ card, stated }: Claim): boolean => !stated || !disputes.has(card.guid);
  const claimsIn = (cards: Member[]): Claim[] =>
    cards.flatMap((card) => claimsOf(card, ownership).filter(isUndisputed));
  for (const [guid, claimants] of indexBy(groups, (cards) => claimsIn(cards).map((claim) => claim.guid))) {
    if (claimants.length > 1) contested.add(guid);
  }
  const isUsable = (claim: Claim): boolean => isUndisputed(claim) && !contested.has(claim.guid);

  const people = groups.map((cards) => {
    let guid = chooseGuid(cards, claimsIn(cards).filter(isUsable), decisions);
    if (!guid) {
      guid = cards.find((card) => card.isNew && !card.statedPerson)?.person ?? newGuid();
      for (const card of cards) ownership.set(card, [...ownedBy(ownership, card), guid]);
    }
    return { guid, cards, conflicting: findConflict(cards, (one, other) => decisions.confirm(one, other)) };
  });
  return { people, isUsable };
}

/** More cards than this are not worth comparing twice. */
const MOST_PLAIN_CARDS = 8;

/**
 * What `regroup` would make of the commonest case in a large import, at a fraction of its cost: new cards in different
 * ЛПУ that all agree and state the same person GUID or none. `undefined` for any other case.
 */
export function plainNewPerson(changes: readonly CardChange[], context: RuleContext): Placement[] | undefined {
  const cards = changes.map(({ after }) => after);
  const [first] = cards;
  if (!first || cards.length > MOST_PLAIN_CARDS) return undefined;
  const isPlain = ({ isNew, after }: CardChange): boolean =>
    isNew && after.statedPerson === first.statedPerson && !after.absent && !after.rewrittenFrom;
  if (!changes.every(isPlain)) return undefined;
  if (cards.length > 1) {
    const compared = cards.map((card) => ({ lpuId: card.lpuId, traits: traitsOf(card, context) }));
    for (const [one, other] of pairsOf(compared)) {
      if (one.lpuId === other.lpuId || !agree(one.traits, other.traits)) return undefined;
    }
  }
  const { person, ownGuids } = cards.reduce((lowest, card) => (card.guid < lowest.guid ? card : lowest));
  return changes.map((change) => ({ change, person, ownGuids, conflict: null, aliases: [], revokesTokens: false }));
}

/**
 * Works out who is who among cards that have nothing to do with any other card. Who is one person depends only on the
 * cards' present values and on the decisions; their past only decides which GUID each person gets.
 */
export function regroup(
  changes: readonly CardChange[],
  stored: readonly ClerkDecision[],
  context: ReviewContext,
  newGuid: () => Guid,
): Regrouping {
  const members = changes
    .map((change) => memberOf(change, context))
    .sort((one, other) => (one.guid < other.guid ? -1 : 1));
  const present = members.filter((card) => card.absent === null);
  const byGuid = new Map(members.map((card) => [card.guid, card]));
  const standing = stored.map((decision) => withoutRewritten(decision, (guid) => byGuid.get(guid), context));
  const decisions = clerkDecisions(standing, context);
  const ownership = inheritGuids(members);
  const disputes = disputesOver(members, decisions);
  const groups = groupIntoPeople(present, decisions, claimsOn(present, ownership, disputes));
  const { people, isUsable } = namePeople(groups, ownership, disputes, decisions, newGuid);

  const formerPeopleIn = (person: Person): Guid[] => person.cards.filter(wasPresent).map((card) => card.person);
  const parted = [...indexBy(people, formerPeopleIn)].filter(([, parts]) => parts.length > 1).map(([guid]) => guid);
  const undone = members.filter(
    (card) => card.rewritten || card.change.abandoned || (card.absent === 'reverted' && wasPresent(card)),
  );
  const revoked = new Set([...parted, ...undone.map((card) => card.person)]);

  const place = (card: Member, person: Guid, state: Card['conflict']): Placement => ({
    change: card.change,
    person,
    ownGuids: ownedBy(ownership, card),
    conflict: state,
    aliases: claimsOf(card, ownership)
      .filter((claim) => claim.guid !== person)
      .map((claim) => ({ guid: claim.guid, usable: isUsable(claim) })),
    revokesTokens: !card.isNew && revoked.has(card.person),
  });
  const placements = people.flatMap(({ guid, cards: own, conflicting }) => {
    const state = conflicting ? 'open' : findConflict(own) ? 'confirmed' : null;
    return own.map((card) => place(card, guid, state));
  });
  for (const card of members) if (card.absent !== null) placements.push(place(card, card.person, null));

  return {
    placements,
    questions: questionsAbout(people, decisions, context),
    joined: people.filter((person) => new Set(formerPeopleIn(person)).size > 1).length,
    parted: parted.length,
    conflicts: people.filter((one) => one.conflicting && !one.cards.some((card) => card.conflict === 'open')).length,
  };
}
