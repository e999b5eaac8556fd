// Turns rows whose cards are settled into edits, and counts what they do.
import type { SpoolEntry } from '../../../db/spool';
import { message } from '../../messages';
import { newGuid, valuesOf, type Card } from '../cards/card';
import { combine, disagreement, sameInAnyOrder } from '../cards/statements';
import { identityOf, isClosedOn, patched, type CardField } from '../cards/values';
import { differIn, editCard, newCard, type PlannedEdit } from '../rules/edits';
import { noteRestated } from '../changes/revert';
import type { Place } from '../rules/row-naming';
import type { Row } from '../rules/rows';
import { successorOf } from '../rules/succession';
import { applyRow, contentOf, hostFieldsOf, type Written } from '../rules/writers';
import { notesOn, type Load, type Note } from './load';

const COLUMN_OF: Partial<Record<CardField, string>> = {
  lpuId: 'lpu',
  personGuid: 'personguid',
  policy: 'n_pol',
  document: 'n_doc',
};
export const columnOf = (field: CardField | undefined): string | undefined => field && (COLUMN_OF[field] ?? field);

/** Rows about one card give it all their numbers. If they disagree they are all rejected, since nothing says which is right. */
export function combineRows(rows: Row[]): { row?: Row; notes: SpoolEntry<Note>[] } {
  const [first, ...rest] = rows;
  if (!first || rest.length === 0) return { row: first, notes: [] };
  const dissenter = rest.find(({ statement }) => disagreement(first.statement, statement));
  if (!dissenter) {
    const statement = combine(rows.map((row) => row.statement));
    const lines: Row['lines'] = [...first.lines, ...rest.flatMap((row) => row.lines)];
    return { row: { ...first, lines, statement, keys: identityOf(patched({}, statement)) }, notes: [] };
  }
  const notes = rows.flatMap((row) => {
    const other = disagreement(first.statement, row.statement) ? first : dissenter;
    const field = disagreement(other.statement, row.statement) ?? disagreement(first.statement, dissenter.statement);
    return notesOn(row, [{ field: columnOf(field), text: message('value.disagrees', { line: other.lines[0] }) }]);
  });
  return { notes };
}

function countChange({ counts }: Load, before: Card, after: Written['values'], isReplacement: boolean): void {
  const [was, now] = [valuesOf(before), valuesOf(after)];
  // A file that closes a card which a clerk has already closed tells nothing new.
  const known = before.closedByClerk && after.closed ? patched(was, { closed: now.closed }) : was;
  const returns = before.absent !== null && after.absent === null;
  if (isReplacement || returns || !sameInAnyOrder(known, now)) counts.changed++;
  if (!before.closedByClerk && before.closed !== after.closed) counts[after.closed ? 'closed' : 'reopened']++;
}

export function newCardOf({ options, plan }: Pick<Load, 'options' | 'plan'>, { row, reverted }: Place): PlannedEdit {
  const { statement, keys, rewrites } = row;
  const set: PlannedEdit['card'] = contentOf(patched({}, statement), null, plan.context, keys);
  set.madeUp = row.namedBy !== 'mkab';
  if (options.sourceId !== undefined)
    Object.assign(set, { sourceId: options.sourceId, sourceFields: hostFieldsOf(statement) });
  return newCard(row.guid ?? newGuid(), set, { isNew: true, rewrites }, reverted);
}

function hostWarnings({ overruled, isAboutAnother, values }: Written, card: Card): Note['remarks'] {
  const isDeleted = card.absent !== null && values.absent === undefined;
  return [
    ...(isDeleted ? [{ field: 'mkab', text: message('value.deletedAtHost') }] : []),
    ...(isAboutAnother ? [{ field: 'mkab', text: message('value.anotherAtHost') }] : []),
    ...overruled.map((field) => ({ field: columnOf(field), text: message('value.keptByHost') })),
  ];
}

/** The edits of a row that has a known card, a former one, or both. None, if nothing changes. */
function update(load: Load, place: Place, known: Card, warnings: SpoolEntry<Note>[]): PlannedEdit[] {
  const { row, card, replaces, follows, reverted, isSamePatient } = place;
  const [{ context }, { sourceId }] = [load.plan, load.options];
  const apply = (to: Card): Written => applyRow(to, row.statement, context, { sourceId, isSamePatient });
  const former = replaces ?? follows;
  const start = former && successorOf(former, card, apply, context);
  const before = start?.card ?? known;
  const written = apply(before);
  const remarks = hostWarnings(written, before);
  if (remarks.length > 0) warnings.push(...notesOn(row, remarks));
  const callsOpen = row.statement.closed !== undefined && !isClosedOn(context.today, row.statement);
  if (before.closedByClerk && callsOpen) load.counts.keptClosed++;
  if (card ?? replaces) countChange(load, known, written.values, replaces !== undefined);

  const guid = card?.guid ?? row.guid ?? newGuid();
  const rewrites = written.rewritten || start?.rewritten ? guid : row.rewrites;
  const options = { rewrites, takesOver: replaces?.guid, follows: follows?.guid };
  if (!former) {
    const changes = differIn(Object.keys(written.values) as (keyof Card)[], before, { ...before, ...written.values });
    return changes || rewrites ? [editCard(before, written.values, options)] : [];
  }
  const { absent, closedByClerk, sourceFields } = before;
  const set = { absent, closedByClerk, sourceId: before.sourceId, sourceFields, ...written.values };
  const madeUp = row.namedBy !== 'mkab';
  const own = card ? editCard(card, set, options) : newCard(guid, { ...set, madeUp }, options, reverted);
  if (!replaces) return [own];
  // The clerks' entries move, so that none comes back should the made-up card be needed again.
  const emptied = { ...contentOf(replaces.stated, null, context), closedByClerk: false, rewrittenFrom: null };
  return [own, editCard(replaces, { ...emptied, absent: 'replaced', replacedBy: guid })];
}

export async function placeRows(load: Load, places: Place[]): Promise<void> {
  const [edits, unchanged, warnings] = [[] as PlannedEdit[], [] as Card[], [] as SpoolEntry<Note>[]];
  for (const place of places) {
    const { row, card, replaces, follows } = place;
    const known = card ?? replaces ?? follows;
    const own = known ? update(load, place, known, warnings) : [newCardOf(load, place)];
    if (!card && !replaces) load.counts.added++;
    if (!card && row.namedBy !== 'mkab') load.counts.madeUp++;
    edits.push(...own);
    if (card && own.length === 0) unchanged.push(card);
    const guid = own[0]?.edit.guid ?? card?.guid;
    if (guid) for (const line of row.lines) load.options.onPlaced?.(line, guid);
  }
  await load.plan.add(edits);
  await load.warned.add(warnings);
  // A host states all its cards at each sweep, which must not keep a revert from taking back what a file added to them.
  const { trx, options, plan } = load;
  if (!options.dryRun && options.sourceId === undefined) await noteRestated(trx, plan.version, unchanged);
}
