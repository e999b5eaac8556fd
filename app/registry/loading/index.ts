// Turns rows from a file, a live update or a host into edits of cards. Rows that name their card are placed first, then
// those that have to be recognised. Nothing is written until every row has its place.
import type { Knex } from 'knex';
import { createGuidSet } from '../../../db/guid-set';
import { createSpool, type Spool, type SpoolEntry } from '../../../db/spool';
import { withWriteQueue } from '../../../db/write-queue';
import { inScope } from '../../access/scope';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import { distinctRemarks } from '../cards/checks';
import { changeRegistry, type ChangeResult } from '../changes';
import { planMissing } from '../changes/missing';
import { forgetRestated } from '../changes/revert';
import { kindOf, looksLikeFiller, type NumberKey } from '../rules/numbers';
import type { Row } from '../rules/rows';
import { notesOn, type CardCounts, type Load, type LoadOptions, type Note } from './load';
import { placeNamedRows } from './named-rows';
import { columnOf } from './place';
import type { CardRecord } from './record';
import { createRowSpool, spooled } from './row-spool';
import { sieveRows } from './sieve';
import { placeUnmatchedRows } from './unmatched-rows';
import { planUnexported, type Loss } from './whole-export';

export interface LoadResult extends CardCounts, Omit<ChangeResult, 'common'> {
  rejected: number;
  /** Set for a whole export. A suspicious loss holds back the load, unless it is accepted. */
  loss: Loss | undefined;
  /** False after a dry run, and when rejected rows or a suspicious loss held the load back. */
  applied: boolean;
}

type Records = AsyncIterable<CardRecord[]> | Iterable<CardRecord[]>;
type Sorted = Pick<Load, 'unmatched' | 'rejected' | 'lpuIds'> & { named: Spool<Row> };

const OTHER_HOSTS_LPU = [{ field: 'lpu', text: message('value.otherHostsLpu') }];

function rowOf({ line, mkab, key, statement, keys, former, problemsIfNew, warnings }: CardRecord): Row {
  return {
    lines: [line],
    namedBy: mkab ? 'mkab' : key ? 'key' : undefined,
    guid: mkab ?? key?.card ?? key?.guid,
    statement,
    keys,
    former,
    key,
    lacks: problemsIfNew.length > 0 ? problemsIfNew : undefined,
    warned: warnings.length > 0 || undefined,
  };
}

/** This needs no lock, so the registry stays free while a long file is read. */
async function sortRecords(trx: Knex.Transaction, records: Records, { scope, today }: LoadOptions): Promise<Sorted> {
  const [named, unmatched, rejected] = [createRowSpool(trx), createRowSpool(trx), createSpool<Note>(trx)];
  const lpuIds = new Set<number>();
  await withWriteQueue(trx, async (writes) => {
    for await (const chunk of records) {
      const [byGuid, byValues, notes] = [[], [], []] as [SpoolEntry<Row>[], SpoolEntry<Row>[], SpoolEntry<Note>[]];
      for (const record of chunk) {
        const [row, { lpuId }] = [rowOf(record), record.statement];
        const isForeign = typeof lpuId === 'number' && !inScope(scope, lpuId);
        if (typeof lpuId === 'number' && !isForeign) lpuIds.add(lpuId);
        if (record.problems.length > 0) notes.push(...notesOn(row, record.problems));
        else if (isForeign) notes.push(...notesOn(row, OTHER_HOSTS_LPU));
        else if (row.guid) byGuid.push(spooled(row, today, 'guid'));
        else byValues.push(spooled(row, today, 'values'));
      }
      await named.add(byGuid, writes);
      await unmatched.add(byValues, writes);
      await rejected.add(notes, writes);
    }
  });
  return { named, unmatched, rejected, lpuIds };
}

async function planReleased({ trx, plan, options, counts, released, taken }: Load): Promise<void> {
  for await (const groups of released.groups()) {
    const guids = groups.map(([guid]) => guid);
    const kept = await taken.add(guids);
    const gone = guids.filter((guid) => !kept.has(guid));
    counts.missing += await planMissing(trx, plan, options, gone);
  }
}

/** Numbers that look like fillers have had their warning when they were read. */
async function reportWarnings(
  { options, warned }: Load,
  { named, unmatched }: Sorted,
  common: Iterable<NumberKey>,
): Promise<void> {
  const numbers = new Set([...common].filter((number) => !looksLikeFiller(number)));
  const remarksOn = ({ keys }: Row): Note['remarks'] =>
    keys.numbers
      .filter((number) => numbers.has(number))
      .map((number) => ({ field: columnOf(kindOf(number)), text: message('value.commonNumber') }));
  for (const spool of numbers.size > 0 ? [named, unmatched] : []) {
    for await (const rows of spool.withAnyKey(numbers)) {
      // A named row that had to be matched as well is in both spools.
      const own = rows.filter((row) => spool === named || !row.namedBy);
      await warned.add(own.flatMap((row) => notesOn(row, remarksOn(row))));
    }
  }
  for await (const lines of warned.groups()) {
    for (const notes of lines) {
      const remarks = distinctRemarks(notes.flatMap((note) => note.remarks));
      options.onWarning?.({ line: notes[0].line, remarks }, notes[0].row.warned === true);
    }
  }
}

/** Adds and changes cards as the records say, all or nothing, within the caller's transaction. */
export async function loadCards(trx: Knex.Transaction, records: Records, options: LoadOptions): Promise<LoadResult> {
  const { full, onStage, onRejected } = options;
  const { named, unmatched, ...sorted } = await sortRecords(trx, records, options);
  if (!options.dryRun) onStage?.('waiting');

  let load!: Load;
  let loss: Loss | undefined;
  const { common, ...change } = await changeRegistry(trx, options, async (plan) => {
    onStage?.('matching');
    // A revert may have removed an unused ЛПУ while the file was being read, and no foreign key would notice.
    if ([...sorted.lpuIds].some((id) => !plan.lpuIds.includes(id))) throw new InputError(message('file.lpuRemoved'));
    const counts = { added: 0, madeUp: 0, changed: 0, closed: 0, reopened: 0, keptClosed: 0, missing: 0 };
    const spools = { taken: createGuidSet(trx), released: createSpool<Guid>(trx), warned: createSpool<Note>(trx) };
    const started = { ...sorted, ...spools, trx, options, plan, counts };
    const others = await sieveRows(started, { named, unmatched });
    load = { ...started, unmatched: others.unmatched };
    // The numbers of rows that the sieve found to repeat their cards have been counted with those cards.
    const uncounted = counts.added > 0 ? unmatched : others.unmatched;
    await placeNamedRows(load, others.named);
    await placeUnmatchedRows(load, uncounted);
    await planReleased(load);
    loss = full && (await planUnexported(load, full.lpuIds));
    for await (const lines of load.rejected.groups())
      await onRejected?.(lines.map(([{ line, remarks }]) => ({ line, remarks })));

    const isHeldBack = (load.rejected.size() > 0 && !options.skipInvalid) || (loss?.suspicious && !full?.acceptMissing);
    if (isHeldBack && !options.dryRun) await forgetRestated(trx, plan.version);
    else if (!options.dryRun) onStage?.('writing');
    return !isHeldBack;
  });

  if (options.onWarning) await reportWarnings(load, { ...sorted, named, unmatched }, common);
  const applied = change.version !== undefined;
  return { ...load.counts, ...change, rejected: load.rejected.size(), loss, applied };
}
