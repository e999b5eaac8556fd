// A person GUID that we make up belongs to the cards that the person had at that moment. It goes wherever they go,
// for as long as they are about the same human.
import { indexBy } from '../../collections/group-by';
import { onlyItem } from '../../collections/only-item';
import type { Guid } from '../../identifiers/guid';
import { alike } from './compare';
import { sideOf, type ClerkDecisions } from './decisions';
import { wasPresent, type Member } from './member';

export type Ownership = Map<Member, readonly Guid[]>;

export const ownedBy = (ownership: Ownership, card: Member): readonly Guid[] => ownership.get(card) ?? [];

/** A card that is gone, or is now about someone else, leaves its GUIDs to its human's other cards. */
export function inheritGuids(cards: readonly Member[]): Ownership {
  const ownership: Ownership = new Map(cards.map((card) => [card, card.isNew ? [] : card.ownGuids]));
  const leavers = cards.filter((card) => card.rewritten || (wasPresent(card) && card.absent !== null));
  if (leavers.length === 0) return ownership;

  const stayers = indexBy(cards, (card) => (!card.isNew && !card.rewritten && !card.absent ? [card.person] : []));
  for (const leaver of leavers) {
    const formerGuids = (leaver.was ?? leaver).ownGuids;
    for (const sibling of formerGuids.length > 0 ? (stayers.get(leaver.person) ?? []) : []) {
      if (alike(leaver.formerTraits, sibling.formerTraits)) {
        ownership.set(sibling, [...new Set([...formerGuids, ...ownedBy(ownership, sibling)])]);
      }
    }
    if (leaver.rewritten) {
      const kept = leaver.ownGuids.filter((guid) => !formerGuids.includes(guid));
      ownership.set(leaver, kept);
    }
  }
  return ownership;
}

/** How far this change has moved a card from what it was: 0 for not at all. */
function movementOf(card: Member): number {
  const { was } = card;
  if (card.change.leaving) return 3;
  if (!was) return 0;
  if (was.birthday !== card.birthday || was.name !== card.name || was.statedPerson !== card.statedPerson) return 2;
  return was.family !== card.family || was.numbers.join() !== card.numbers.join() || was.absent ? 1 : 0;
}

/**
 * When the owners of a GUID part, it stays with those that changed least. If nothing tells, it is returned as
 * contested: either human may have been given it, so it serves nobody until its cards are one person again.
 */
export function settleOwnership(people: readonly Member[][], ownership: Ownership): Set<Guid> {
  const contested = new Set<Guid>();
  if (people.length < 2) return contested;
  const claimants = indexBy(people, (cards) => cards.flatMap((card) => ownedBy(ownership, card)));
  for (const [guid, rivals] of claimants) {
    if (rivals.length < 2) continue;
    const sides = rivals.map((cards) => cards.filter((card) => ownedBy(ownership, card).includes(guid)));
    const movements = sides.map((owners) => owners.reduce((least, card) => Math.min(least, movementOf(card)), 3));
    const least = movements.reduce((one, other) => Math.min(one, other));
    const keeper = onlyItem(sides.filter((_, at) => movements[at] === least));
    const partingNow = new Set(sides.flat().map((card) => card.person)).size === 1;
    if (!keeper || !partingNow) {
      contested.add(guid);
      continue;
    }
    for (const card of sides.filter((side) => side !== keeper).flat()) {
      const kept = ownedBy(ownership, card).filter((owned) => owned !== guid);
      ownership.set(card, kept);
    }
  }
  return contested;
}

/** A GUID that leads to a card, because the card states it or owns it. */
export interface Claim {
  guid: Guid;
  card: Member;
  stated: boolean;
  /** Its place among the card's own GUIDs, oldest first. */
  place: number;
}

/** Which of the GUIDs that lead to a person's cards goes into their tokens. */
export function chooseGuid(
  cards: readonly Member[],
  claims: readonly Claim[],
  decisions: ClerkDecisions,
): Guid | undefined {
  if (claims.length <= 1) return claims[0]?.guid;
  const incumbent = onlyItem([...new Set(cards.filter((card) => !card.isNew).map((card) => card.person))]);
  const latestMerge = cards
    .flatMap(({ guid }) => decisions.about(guid))
    .filter(({ kind }) => kind === 'same')
    .sort((one, other) => other.id - one.id)[0];

  // The lowest rank wins, compared from left to right.
  const rankOf = ({ guid, card, stated, place }: Claim): number[] => [
    Number(!stated),
    Number(guid !== incumbent),
    Number(!latestMerge || sideOf(latestMerge, card.guid) !== 'left'),
    card.addedIn,
    place,
    movementOf(card),
  ];
  const ranked = claims.map((claim) => ({ guid: claim.guid, rank: rankOf(claim) }));
  return ranked.reduce((best, next) => {
    const difference = next.rank.map((value, at) => value - (best.rank[at] ?? 0)).find((value) => value !== 0);
    return (difference === undefined ? next.guid < best.guid : difference < 0) ? next : best;
  }).guid;
}
