// Applies one chunk of a change: read the cards that it touches, run the rules, write the difference.
import { linkedGroups } from '../../collections/graph';
import { indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import { CARD_COLUMNS, newGuid, type Card } from '../cards/card';
import { selectCards } from '../cards/queries';
import type { ClerkDecision } from '../rules/decisions';
import type { CardChange } from '../rules/member';
import { isSoundNumber, type NumberKey } from '../rules/numbers';
import { plainNewPerson, regroup, type Regrouping } from '../rules/people';
import { addCommonNumbers, dropCommonNumbers } from './common-numbers';
import { applyEdit, editCard, mayChangePeople, rewrittenFrom, type CardEdit, type EditedCard } from './edit';
import { isNumberLink, linksOf } from './links';
import type { Pass } from './pass';
import { findRelated, type Related } from './related';
import { writeChunk } from './write';

/** As the rows have them by now, without the closings that are waiting. */
async function storedCards({ trx, asRead }: Pass, edits: CardEdit[]): Promise<Map<Guid, Card>> {
  const stored = new Map(asRead);
  asRead.clear();
  const guids = edits
    .flatMap(({ guid, isStored, rewrites, takesOver }) => [isStored ? guid : undefined, rewrites, takesOver])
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

/** Passes decisions on to the cards that take over, and lists the rewritten cards. */
function followUp(edited: EditedCard[], stored: Map<Guid, Card>, { decisions }: Related, { context }: Pass): void {
  const naming = indexBy(decisions, ({ cards }) => cards.map(({ guid }) => guid));
  const changeOf = new Map(edited.map((one) => [one.after.guid, one]));
  for (const { edit, after } of edited) {
    for (const { cards } of (edit.takesOver && naming.get(edit.takesOver)) ?? []) {
      const decided = cards.find(({ guid }) => guid === edit.takesOver);
      if (decided && !cards.some(({ guid }) => guid === edit.guid)) cards.push({ ...decided, guid: edit.guid });
    }
    const former = edit.rewrites && stored.get(edit.rewrites);
    if (!former) continue;
    const isMerged = naming.get(former.guid)?.some(({ kind }) => kind === 'same') ?? false;
    after.rewrittenFrom = rewrittenFrom(former, after, isMerged, context);
    const left = changeOf.get(former.guid);
    if (left) left.abandoned = true;
  }
}

/** Works out the people of each set of linked cards by itself, which keeps the rules' work small. */
function regroupAll(
  { context }: Pass,
  groups: CardChange[][],
  { cards, decisions, crowdedNames }: Related,
): Regrouping[] {
  const naming = indexBy(decisions, (decision) => decision.cards.map(({ guid }) => guid));
  const decisionsOf = ({ after }: CardChange): ClerkDecision[] => naming.get(after.guid) ?? [];
  const isFollowed = (link: string): boolean =>
    isNumberLink(link) ? isSoundNumber(link as NumberKey, context.common) : !crowdedNames.has(link);
  const sets =
    cards.length + decisions.length === 0
      ? groups
      : linkedGroups([...groups.flat(), ...cards], (one) => [
          ...linksOf(one.after, context.today).filter(isFollowed),
          ...decisionsOf(one),
        ]);
  const reviewContext = { ...context, crowdedNames };
  return sets.map((set) => {
    const decided = decisions.length > 0 ? [...new Set(set.flatMap(decisionsOf))] : [];
    const placements = decided.length === 0 && plainNewPerson(set, context);
    return placements
      ? { placements, questions: [], joined: 0, parted: 0, conflicts: 0 }
      : regroup(set, decided, reviewContext, newGuid);
  });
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
  if (edited.some(({ edit }) => edit.rewrites ?? edit.takesOver)) followUp(edited, stored, related, pass);

  const results = regroupAll(pass, regrouped, related);
  for (const { placements, joined, parted, conflicts } of results) {
    pass.counts.joined += joined;
    pass.counts.parted += parted;
    pass.counts.conflicts += conflicts;
    for (const { change, person, ownGuids, conflict, revokesTokens } of placements) {
      Object.assign(change.after, { person, ownGuids, conflict });
      if (revokesTokens) change.after.revokedIn = pass.version;
    }
  }
  const chunk = { edited, related: related.cards, results, common: { added, dropped } };
  if (!pass.options.dryRun) writeChunk(pass, chunk);
}
