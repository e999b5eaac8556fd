import type { Knex } from 'knex';
import { inChunks, inSnapshot, select } from '../../../db/sql';
import type { Keyring } from '../../crypto/keyring';
import { LOGS, UNIQUE_COLUMN, type Log } from '../logs';
import { isGenuine } from '../tags';
import type { Checkpoint } from './checkpoint';
import type { Finding } from './findings';
import { chainStart, idsIn, markMac, readMark, rowsAmong, sealMac, type Link, type Seal } from './seal';
import { checkSealedRows, readSealedRows, type SealedRow } from './sealed-rows';

export interface Verification {
  rows: Record<Log, number>;
  /** Rows that are genuine and still wait for their seal. */
  unsealed: number;
  /** The first few hundred; `findingCount` counts them all. */
  findings: Finding[];
  findingCount: number;
  /** Retention has removed every history row that the checkpoint covered, so it shows nothing about the history. */
  checkpointExpired: boolean;
}

/** What every step of checking one log needs. */
interface LogCheck {
  trx: Knex.Transaction;
  keyring: Keyring;
  log: Log;
  result: Verification;
  report: (kind: Finding['kind'], at: number) => void;
  stopping?: AbortSignal;
}

const MAX_FINDINGS = 500;
const ROWS_PER_READ = 1000;

async function checkRowsOf({ trx, keyring, log, result, report }: LogCheck, seals: Seal[]): Promise<void> {
  const rows = await readSealedRows(trx, log, seals);
  result.rows[log] += rows.length;
  for (const { kind, at } of await checkSealedRows(keyring, seals, rows)) report(kind, at);
}

async function checkChain(check: LogCheck, checkpoint: Link | undefined): Promise<void> {
  const { trx, keyring, log, report } = check;
  const mark = await readMark(trx, log);
  const markIsForged = mark !== undefined && mark.mac !== markMac(keyring, mark);
  if (markIsForged) report('markForged', mark.seal_number);

  const start = chainStart(mark);
  const isCheckpoint = (link: Link): boolean => link.number === checkpoint?.number && link.mac === checkpoint.mac;
  let metCheckpoint = isCheckpoint(start) || checkpoint?.number === 0;
  let previous = start;
  let unread: Seal[] = [];
  let unreadRows = 0;

  for await (const seals of inChunks<Seal>(trx, `select * from seals where log = '${log}' order by number`)) {
    for (const seal of seals) {
      check.stopping?.throwIfAborted();
      if (seal.number !== previous.number + 1 || seal.previous !== previous.mac) report('chainBroken', seal.number);
      previous = seal;
      metCheckpoint ||= isCheckpoint(seal);
      if (seal.mac !== sealMac(keyring, seal)) {
        report('sealEdited', seal.number);
        continue;
      }
      unread.push(seal);
      unreadRows += idsIn(seal.ids).length;
      if (unreadRows < ROWS_PER_READ) continue;
      await checkRowsOf(check, unread);
      [unread, unreadRows] = [[], 0];
    }
  }
  await checkRowsOf(check, unread);
  if (!checkpoint || metCheckpoint) return;
  if (checkpoint.number < start.number && !markIsForged) check.result.checkpointExpired = true;
  else report('cutOff', checkpoint.number);
}

/** A row outside every seal must be genuine and in the sealer's queue, and every row in that queue must exist. */
async function checkUnsealedRows({ trx, keyring, log, result, report }: LogCheck): Promise<void> {
  const idsOf = (table: string): string => `(select coalesce(range_agg(ids), '{}') from ${table} where log = '${log}')`;
  const outside = `select h.*, h.id <@ ${idsOf('unsealed_rows')} as queued
    from ${rowsAmong(log, `'{(,)}'::int8multirange - ${idsOf('seals')}`)}`;
  for await (const rows of inChunks<SealedRow & { queued: boolean }>(trx, outside, ROWS_PER_READ)) {
    result.rows[log] += rows.length;
    for (const row of rows) {
      if (!isGenuine(keyring, log, row)) report('forged', row.id);
      else if (!row.queued) report('stray', row.id);
      else result.unsealed++;
    }
  }

  const missing = `select queued.id
    from unnest(${idsOf('unsealed_rows')}) span, lateral (select generate_series(lower(span), upper(span) - 1) as id) queued
    where not exists (select from ${log} h where h.id = queued.id) limit ${MAX_FINDINGS}`;
  for (const { id } of await select<{ id: number }>(trx, missing)) report('removed', id);
}

/** A unique index forbids copies, but a superuser can drop it. */
async function checkForCopies({ trx, log, report }: LogCheck): Promise<void> {
  const sql = `select max(id) as id from ${log} group by ${UNIQUE_COLUMN[log]} having count(*) > 1 limit ${MAX_FINDINGS}`;
  for (const { id } of await select<{ id: number }>(trx, sql)) report('copied', id);
}

/** Checks both logs from end to end, as they stand at one moment. It changes nothing. */
export function verifyLogs(
  db: Knex,
  keyring: Keyring,
  checkpoint?: Checkpoint,
  stopping?: AbortSignal,
): Promise<Verification> {
  return inSnapshot(db, async (trx) => {
    const result: Verification = {
      rows: { issuance_history: 0, staff_log: 0 },
      unsealed: 0,
      findings: [],
      findingCount: 0,
      checkpointExpired: false,
    };
    for (const log of LOGS) {
      const report: LogCheck['report'] = (kind, at) => {
        if (++result.findingCount <= MAX_FINDINGS) result.findings.push({ log, kind, at });
      };
      const check = { trx, keyring, log, result, report, stopping };
      await checkChain(check, checkpoint?.[log]);
      await checkUnsealedRows(check);
      await checkForCopies(check);
    }
    return result;
  });
}
