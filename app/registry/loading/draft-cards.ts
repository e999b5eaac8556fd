// Makes the drafts of placed rows. New cards and unchanged ones, which are nearly all, never leave the database.
import type { Knex } from 'knex';
import { inChunks, selectOne } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import type { StoredCard } from '../cards/card';
import { isClosedOn, patched, sameValues, type CardField } from '../cards/values';
import { addDrafts, columnsOf, DRAFT_COLUMNS, draftOf, INTO_DRAFTS, newDraft, type Draft } from '../changes/drafts';
import type { RuleContext } from '../rules/compare';
import { applyStatement, combine, disagreement, sameInAnyOrder, valuesOf, type Statement } from '../cards/statements';
import type { RowRemarks } from './record';
import { inWholeRuns } from './runs';
import { mentionBit, NOT_REJECTED, reject, STAGED_ROW, statementOf, type StagedRow } from './staging';

export interface CardCounts {
  added: number;
  /** Of `added`, those whose GUID we made up. */
  madeUp: number;
  changed: number;
  /** Known cards only: a card that arrives closed counts as added. */
  closed: number;
  reopened: number;
  /** Cards that the rows call open, and that stay as a clerk closed them. */
  keptClosed: number;
}

interface Entry {
  guid: Guid;
  staged: StagedRow;
  card: StoredCard | null;
  predecessor: StoredCard | null;
}

const COLUMN_OF: Partial<Record<CardField, string>> = { lpuId: 'lpu', personGuid: 'personguid' };

/** A row that names a new card needs a place only if other rows are about that card too, or it replaces one. */
const PLACE_SHARED_GUIDS = `
  insert into row_places select line, guid, false from staged_rows r
  where guid in (
      select guid from staged_rows where named_by <> 'us' group by guid having count(*) > 1
      union all select card from row_places p where not exists (select from cards where guid = p.card)
      union all select successor from replaced_cards
    ) and named_by <> 'us' and ${NOT_REJECTED} and not exists (select from row_places where line = r.line)`;

const findCardsToMerge = (sourceId: number | undefined): string => `
  create temp table cards_to_merge on commit drop as
  select card from row_places group by card having count(*) > 1
  union select successor from replaced_cards
  union select p.card from row_places p join staged_rows r using (line) join cards c on c.guid = p.card
  where c.stated::text <> r.stated::text or c.absent is not null
    ${sourceId === undefined ? '' : `or c.source_id is distinct from ${sourceId}`};
  analyze cards_to_merge`;

const draftNewCards = (sourceId: number | undefined): string => `
  with added as (
    ${INTO_DRAFTS}
    select ${columnsOf('r', DRAFT_COLUMNS, {
      own_guids: `case when r.stated_person is null then array[r.person_guid] else '{}' end`,
      made_up: `r.named_by <> 'mkab'`,
      source_id: String(sourceId ?? null),
      corrected: 'null',
      absent: 'null',
      replaced_by: 'null',
      closed_by_clerk: 'false',
      is_new: 'true',
      stored: 'false',
      leaving: 'false',
      version: 'null',
    })}
    from staged_rows r
    where ${NOT_REJECTED} and not exists (
      select from (
        select line from row_places where card in (select card from cards_to_merge)
        union all select line from row_places where card in (select guid from cards)
      ) known where line = r.line)
    returning made_up
  )
  select count(*) as added, count(*) filter (where made_up) as "madeUp" from added`;

const COUNT_KEPT_CLOSED = `
  select count(distinct c.guid) as "keptClosed"
  from row_places p join staged_rows r using (line) join cards c on c.guid = p.card
  where c.closed_by_clerk and not r.closed and r.mentioned & ${mentionBit('closed')} <> 0`;

const ENTRIES = `
  select p.card as guid, ${STAGED_ROW} as staged, to_json(c) as card, to_json(former) as predecessor
  from cards_to_merge m join row_places p using (card) join staged_rows r using (line)
  left join cards c on c.guid = p.card
  left join (select distinct on (successor) * from replaced_cards) x on x.successor = p.card
  left join cards former on former.guid = x.card
  order by p.card, r.line`;

/** Rows that disagree about a card are all rejected, since nothing says which is right. */
function disagreements(rows: { line: number; statement: Statement }[]): RowRemarks[] {
  const [first, ...rest] = rows;
  const dissenter = first && rest.find(({ statement }) => disagreement(first.statement, statement));
  if (!dissenter) return [];
  return rows.map(({ line, statement }) => {
    const other = disagreement(first.statement, statement) ? first : dissenter;
    const field = disagreement(other.statement, statement) ?? disagreement(first.statement, dissenter.statement);
    return {
      line,
      remarks: [
        { field: field && (COLUMN_OF[field] ?? field), text: message('value.disagrees', { line: other.line }) },
      ],
    };
  });
}

/** A real card that is new takes over all that was known of the made-up one, a clerk's work included. */
function draftsFor(
  entries: [Entry, ...Entry[]],
  statement: Statement,
  context: RuleContext,
  sourceId?: number,
): { before: StoredCard | undefined; draft: Draft; drafts: Draft[] } {
  const [{ guid, card, predecessor }] = entries;
  const known = card?.absent === 'reverted' ? null : card;
  const before = known ?? predecessor ?? undefined;
  const content = applyStatement(before, statement, context);
  const own: Partial<Draft> = { ...content, guid, absent: null, source_id: sourceId ?? known?.source_id ?? null };
  if (!known) {
    own.made_up = entries.every(({ staged }) => staged.named_by !== 'mkab');
    own.stored = card !== null;
  }
  const draft = before ? draftOf(before, own) : newDraft(guid, content, own);
  const isSame =
    known?.absent === null && known.source_id === draft.source_id && sameValues(known.stated, draft.stated);
  const drafts = isSame ? [] : [draft];
  if (predecessor) drafts.push(draftOf(predecessor, { absent: 'replaced', replaced_by: guid }));
  return { before, draft, drafts };
}

function count(
  counts: CardCounts,
  before: StoredCard | undefined,
  after: Draft,
  replaces: boolean,
  today: string,
): void {
  if (!before) {
    counts.added++;
    counts.madeUp += Number(after.made_up);
    return;
  }
  const [was, now] = [valuesOf(before), valuesOf(after)];
  const closed = isClosedOn(today, now);
  // A file that closes a card which a clerk has already closed tells nothing new.
  const known = before.closed_by_clerk && closed ? patched(was, { closed: now.closed }) : was;
  if (replaces || before.absent || !sameInAnyOrder(known, now)) counts.changed++;
  if (!before.closed_by_clerk && before.closed !== closed) counts[closed ? 'closed' : 'reopened']++;
}

/** The clerks' decisions about a made-up card hold for the real one that replaces it. */
export const INHERIT_DECISIONS = `
  insert into decision_cards (decision_id, card, side, identity)
  select decision_id, successor, side, identity from replaced_cards join decision_cards using (card)
  on conflict do nothing`;

export async function draftCards(
  trx: Knex.Transaction,
  context: RuleContext,
  sourceId: number | undefined,
): Promise<CardCounts> {
  await trx.raw(`${PLACE_SHARED_GUIDS}; ${findCardsToMerge(sourceId)}`);
  const counts: CardCounts = {
    changed: 0,
    closed: 0,
    reopened: 0,
    ...(await selectOne<Pick<CardCounts, 'added' | 'madeUp'>>(trx, draftNewCards(sourceId))),
    ...(await selectOne<Pick<CardCounts, 'keptClosed'>>(trx, COUNT_KEPT_CLOSED)),
  };

  for await (const runs of inWholeRuns(inChunks<Entry>(trx, ENTRIES, 1000), (entry) => entry.guid)) {
    const [drafts, rejected] = [[] as Draft[], [] as RowRemarks[][]];
    for (const entries of runs) {
      const rows = entries.map(({ staged }) => ({ line: staged.line, statement: statementOf(staged) }));
      const faults = disagreements(rows);
      rejected.push(faults);
      if (faults.length > 0) continue;
      const made = draftsFor(entries, combine(rows.map((row) => row.statement)), context, sourceId);
      count(counts, made.before, made.draft, entries[0].predecessor !== null, context.today);
      drafts.push(...made.drafts);
    }
    await addDrafts(trx, drafts, context.today);
    await reject(trx, rejected.flat());
  }
  await trx.raw(`
    drop table cards_to_merge;
    delete from replaced_cards x where not exists (select from drafts where guid = x.card and replaced_by = x.successor)`);
  return counts;
}
