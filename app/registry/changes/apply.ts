// Applies one chunk of a change: read the cards that it touches, run the rules, write the difference.
import type { Guid } from '../../identifiers/guid';
import { CARD_COLUMNS, type Card } from '../cards/card';
import { selectCards } from '../cards/queries';
import { losingDeaths } from '../people/deaths';
import { applyEdit, editCard, followUp, mayChangePeople, predecessorOf, type CardEdit } from '../rules/edits';
import { regroupAll } from '../rules/regroup-all';
import { addCommonNumbers, dropCommonNumbers } from './common-numbers';
import type { Pass } from './pass';
import { findRelated } from './related';
import { writeChunk } from './write';

/** As the rows have them by now, without the closings that are waiting. */
async function storedCards({ trx, asRead }: Pass, edits: CardEdit[]): Promise<Map<Guid, Card>> {
  const stored = new Map(asRead);
  asRead.clear();
  const guids = edits
    .flatMap((edit) => [edit.isStored ? edit.guid : undefined, edit.rewrites, predecessorOf(edit)])
    .filter((guid): guid is Guid => guid !== undefined && !stored.has(guid));
  const cards =
    guids.length > 0 ? await trx('cards').whereRaw('guid = any(?)', [guids]).select<Card[]>(CARD_COLUMNS) : [];
  for (const card of cards) stored.set(card.guid, card);
  return stored;
}

/** A GUID that we made up for a card's former patient must not go on leading to it. */
async function unlinkReplaced({ trx }: Pass, edits: CardEdit[]): Promise<CardEdit[]> {
  const rewritten = edits.flatMap(({ guid, rewrites }) => (rewrites === guid ? guid : []));
  if (rewritten.length === 0) return [];
  const edited = new Set(edits.map(({ guid }) => guid));
  const replaced = await selectCards(trx).whereRaw('replaced_by = any(?)', [rewritten]);
  return replaced
    .filter(({ guid }) => !edited.has(guid))
    .map((card) => editCard(card, { absent: 'missing', replacedBy: null, sourceId: null, sourceFields: null }).edit);
}

/** The edits of one group are linked to each other, and to no other group's. */
export async function applyGroups(pass: Pass, planned: CardEdit[][]): Promise<void> {
  const isUnrelated = pass.isFirst || planned.every((group) => group.every((edit) => edit.isUnrelated));
  if (!isUnrelated) await pass.writes.drain();
  const edits = [...planned, ...(await unlinkReplaced(pass, planned.flat())).map((edit) => [edit])];
  const stored = await storedCards(pass, edits.flat());
  const groups = edits.map((group) => group.map((edit) => applyEdit(edit, stored, pass.version)));
  const edited = groups.flat();
  const regrouped = groups.map((group) => group.filter(mayChangePeople)).filter((group) => group.length > 0);

  const dropped = await dropCommonNumbers(pass, edited);
  const related = isUnrelated
    ? { cards: [], decisions: [], crowdedNames: pass.crowded }
    : await findRelated(pass, regrouped.flat(), edited, planned.length > 1);
  if (!related) {
    // Together they lead to more cards than should be in memory at once.
    for (const number of dropped) pass.context.common.add(number);
    await applyGroups(pass, planned.slice(0, planned.length >> 1));
    return applyGroups(pass, planned.slice(planned.length >> 1));
  }
  const added = await addCommonNumbers(pass, edited, isUnrelated ? undefined : related.cards);
  const merged = followUp(edited, stored, related.decisions, pass.context);

  const results = regroupAll(regrouped, related, pass.context);
  for (const { placements, joined, parted, conflicts } of results) {
    pass.counts.joined += joined;
    pass.counts.parted += parted;
    pass.counts.conflicts += conflicts;
    for (const { change, person, ownGuids, conflict, revokesTokens } of placements) {
      Object.assign(change.after, { person, ownGuids, conflict });
      if (revokesTokens) change.after.revokedIn = pass.version;
    }
  }
  pass.lostDeaths.push(...losingDeaths(edited));
  const chunk = { edited, related: related.cards, results, merged, common: { added, dropped } };
  if (!pass.options.dryRun) writeChunk(pass, chunk);
}
