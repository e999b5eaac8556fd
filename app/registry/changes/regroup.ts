import { createHash } from 'node:crypto';
import type { Knex } from 'knex';
import { copyRows, type CopyValue } from '../../../db/copy';
import type { RuleContext } from '../rules/compare';
import type { MemberCard } from '../rules/member';
import { plainNewPerson, regroup, type PeopleCounts, type Placement } from '../rules/people';
import { REVIEW_KINDS, type ReviewQuestion } from '../rules/review';
import { findLinks, independentSets } from './affected';
import { arrayLiteral, newGuid } from './drafts';

/** A queue item shows this many cards of a side at the most, and a decision names those. */
const MOST_CARDS_OF_A_SIDE = 200;

function changesAnything({ card, person, ownGuids, conflict, revokesTokens }: Placement): boolean {
  return (
    revokesTokens ||
    person !== card.person ||
    conflict !== card.conflict ||
    (ownGuids !== card.ownGuids && ownGuids.join() !== card.ownGuids.join())
  );
}

function placementRow({ card, person, ownGuids, conflict, revokesTokens }: Placement): CopyValue[] {
  return [card.guid, person, arrayLiteral(ownGuids), conflict, revokesTokens];
}

function reviewRow({ key, kind, left, right, affected }: ReviewQuestion): CopyValue[] {
  const guids = (cards: MemberCard[]): string =>
    arrayLiteral(cards.slice(0, MOST_CARDS_OF_A_SIDE).map(({ guid }) => guid));
  return [
    createHash('sha256').update(key).digest('hex').slice(0, 32),
    REVIEW_KINDS.indexOf(kind),
    kind,
    left[0]?.guid ?? null,
    guids(left),
    guids(right),
    arrayLiteral([...new Set(affected.map((card) => card.lpuId))]),
  ];
}

/** Works out the people of the drafts and their related cards, into the change's tables. It writes no card. */
export async function regroupAffected(
  trx: Knex.Transaction,
  today: string,
  version: number,
): Promise<PeopleCounts & Pick<RuleContext, 'common'>> {
  const links = await findLinks(trx);
  const context = { today, common: links.common };
  const counts = { joined: 0, parted: 0, conflicts: 0 };

  for await (const sets of independentSets(trx, links, version)) {
    const rows: Record<'placements' | 'new_aliases' | 'new_items', CopyValue[][]> = {
      placements: [],
      new_aliases: [],
      new_items: [],
    };
    for (const cards of sets) {
      const decisions =
        links.decisionsOf.size > 0 ? cards.flatMap(({ guid }) => links.decisionsOf.get(guid) ?? []) : [];
      const plain = decisions.length === 0 && plainNewPerson(cards, context);
      if (plain) {
        for (const placement of plain) if (changesAnything(placement)) rows.placements.push(placementRow(placement));
        continue;
      }
      const result = regroup(cards, [...new Set(decisions)], context, newGuid);
      for (const placement of result.placements) {
        if (changesAnything(placement)) rows.placements.push(placementRow(placement));
        for (const { guid, usable } of placement.aliases) rows.new_aliases.push([guid, placement.card.guid, usable]);
      }
      for (const question of result.questions) rows.new_items.push(reviewRow(question));
      counts.joined += result.joined;
      counts.parted += result.parted;
      counts.conflicts += result.conflicts;
    }
    for (const [table, values] of Object.entries(rows)) if (values.length > 0) await copyRows(trx, table, [values]);
  }
  return { ...counts, common: links.common };
}
