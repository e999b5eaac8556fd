import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { advisoryLock } from '../../db/sql';
import { hostsInLimits } from '../access/host-limit';
import type { Guid } from '../identifiers/guid';
import { message } from '../messages';
import type { Host, LpuIndex } from '../registry/lpus/lpu';
import { hostsLeftEmpty } from '../registry/lpus/hosts';
import { lpuSnapshots } from '../registry/lpus/revert';
import { LPU_FIELDS, writeLpus } from '../registry/lpus/writes';
import { loadLpus } from '../registry/lpus/store';
import { lpuFinder } from './cell-values';
import type { LpuField } from './columns';
import { fileError } from './file-errors';
import { LIMITS } from './limits';
import { readLpuRow, type LpuRow } from './lpu-row';
import type { Records } from './records';
import { EMPTY_SUMMARY, shouldApply, type ImportRun, type Summary } from './report';

/** Rejects rows that take another ЛПУ's МКОД, unless a good row of the same file gives that ЛПУ a new one. */
function rejectTakenMcods(rows: LpuRow[], lpus: LpuIndex): void {
  const good = rows.filter((row) => row.problems.length === 0);
  const recoded = new Set(good.filter(({ known, fields }) => known?.mcod !== fields.mcod).map((row) => row.known));
  const taking = good.filter(({ known, fields: { mcod } }) => {
    const holder = mcod && lpus.find(mcod);
    return holder && holder !== known && holder.mcod === mcod && !recoded.has(holder);
  });
  for (const row of taking) row.problems.push({ field: 'mcod', text: message('lpu.mcodOfAnother') });
  // A rejected row no longer frees its old code.
  if (taking.length > 0) rejectTakenMcods(rows, lpus);
}

/** Marks rows that disagree about one ЛПУ, and returns the rows without their exact repeats. */
function withoutRepeats(rows: LpuRow[]): LpuRow[] {
  const firstWith = new Map<string, LpuRow>();
  return rows.filter((row) => {
    if (row.problems.length > 0) return true;
    const codes = [row.fields.guid, row.fields.mcod].filter((code) => typeof code === 'string');
    const earlier = codes.map((code) => firstWith.get(code)).find((other) => other !== undefined);
    for (const code of codes) if (!firstWith.has(code)) firstWith.set(code, row);
    if (!earlier) return true;
    const field = LPU_FIELDS.find((name) => earlier.fields[name] !== row.fields[name]);
    if (!field) return false;
    row.problems.push({ field, text: message('cell.disagrees', { line: earlier.line }) });
    if (earlier.problems.length === 0)
      earlier.problems.push({ field, text: message('cell.disagrees', { line: row.line }) });
    return true;
  });
}

async function warnOfEmptiedHosts(trx: Knex.Transaction, rows: LpuRow[], emptied: Host[]): Promise<void> {
  const limited = await hostsInLimits(trx);
  for (const { id, name } of emptied.filter((host) => limited.has(host.id))) {
    const row = rows.findLast(({ known }) => known?.hostId === id);
    row?.warnings.push({ field: 'host', text: message('host.leftEmpty', { name }) });
  }
}

/** A country has some thousands of ЛПУ, so they are simply held in memory. */
export async function importLpus(trx: Knex.Transaction, records: Records<LpuField>, run: ImportRun): Promise<Summary> {
  const { listener, options, staffLog, actor } = run;
  await advisoryLock(trx, 'lpus');
  const lpus = await loadLpus(trx);
  const find = lpuFinder(lpus);
  const all: LpuRow[] = [];
  for await (const chunk of records) {
    all.push(...chunk.map((record) => readLpuRow(record, lpus, find)));
    if (all.length > LIMITS.lpuRows) throw fileError.tooManyLpus();
    listener.progress({ stage: 'reading', rows: all.length });
  }

  rejectTakenMcods(all, lpus);
  const rows = withoutRepeats(all);
  // Rows that disagree are rejected too, and free no code.
  rejectTakenMcods(rows, lpus);
  const rejected = rows.filter((row) => row.problems.length > 0);
  const good = rows.filter((row) => row.problems.length === 0);
  const writes = good.filter(({ known, fields }) => LPU_FIELDS.some((field) => known?.[field] !== fields[field]));
  const changes = writes.map(({ known, fields }) => ({
    before: known,
    fields: { ...fields, guid: fields.guid ?? (randomUUID() as Guid) },
  }));
  await warnOfEmptiedHosts(trx, writes, hostsLeftEmpty(lpus, changes));
  const warned = good.filter((row) => row.warnings.length > 0);
  for (const { line, warnings } of warned) listener.warned({ line, remarks: warnings });
  await listener.rejected(rejected.map(({ line, problems }) => ({ line, remarks: problems })));

  const added = writes.filter((row) => !row.known).length;
  const summary = {
    ...EMPTY_SUMMARY,
    rows: all.length,
    added,
    changed: writes.length - added,
    unchanged: all.length - writes.length - rejected.length,
    rejected: rejected.length,
    warned: warned.length,
  };
  if (!shouldApply(summary, options)) return summary;

  listener.progress({ stage: 'writing', rows: all.length });
  for (const event of await writeLpus(trx, lpus, changes)) await staffLog.record(trx, actor, event);
  run.keepUndo?.({ lpus: lpuSnapshots(lpus, await loadLpus(trx)) });
  return { ...summary, applied: true };
}
