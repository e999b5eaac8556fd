import type { Knex } from 'knex';
import { select, tryAdvisoryLock } from '../../../db/sql';
import type { Keyring } from '../../crypto/keyring';
import { describeFinding, type Finding } from '../chain/findings';
import { appendSeal, chainStart, idsIn, lockChains, markMac, readMark, rowsAmong, sealMac } from '../chain/seal';
import type { Link, RetentionMark, Seal } from '../chain/seal';
import { checkSealedRows, digestOf, readSealedRows, type SealedRow } from '../chain/sealed-rows';
import { allowDeleting } from './key';

export interface StepOptions {
  /** Rows before this moment have expired. */
  cutOff: Date;
  /** The chain's head when the run began. The seals that the run itself adds come after it. */
  lastSeal: number;
  discardDamaged: boolean;
}

export interface StepResult {
  removed: number;
  /** Rows dated in the future that were kept. */
  datedAhead: number;
  /** What verification would have found in the removed rows. */
  discarded: Finding[];
}

const LOG = 'issuance_history';
const ROWS_PER_STEP = 2000;
const HOUR_MS = 3_600_000;

/** How long an expired row may wait for the other rows of its seal. */
export const GRACE_MS = 24 * HOUR_MS;

/** Nodes' clocks may differ a little. */
const isAhead = (time: Date): boolean => time.getTime() > Date.now() + 60_000;

function stop(finding: Finding): never {
  throw new Error(
    `retention stopped to keep the evidence: ${describeFinding(finding).en}; run "lpu-auth history verify"`,
  );
}

/** True if a seal with unexpired rows would keep expired ones, its own or later seals', for too long. */
async function isInTheWay(trx: Knex, seal: Seal, cutOff: Date): Promise<boolean> {
  if (isAhead(seal.newest_at)) return (await trx(LOG).where('at', '<', cutOff).first('id')) !== undefined;
  const sql = `select from ${rowsAmong(LOG, 'cast(:ids as int8multirange)')} where at < :overdue limit 1`;
  return (await select(trx, sql, { ids: seal.ids, overdue: new Date(cutOff.getTime() - GRACE_MS) })).length > 0;
}

/** The oldest seals, as far as they are due to go. */
async function dueSeals(trx: Knex, keyring: Keyring, start: Link, { cutOff, lastSeal }: StepOptions): Promise<Seal[]> {
  const oldest = trx('seals').where({ log: LOG }).where('number', '<=', lastSeal).orderBy('number');
  const due: Seal[] = [];
  let rows = 0;
  for (const seal of await oldest.limit(ROWS_PER_STEP)) {
    if (seal.mac !== sealMac(keyring, seal)) stop({ log: LOG, kind: 'sealEdited', at: seal.number });
    if (seal.previous !== (due.at(-1) ?? start).mac) stop({ log: LOG, kind: 'chainBroken', at: seal.number });
    if (seal.newest_at >= cutOff && !(await isInTheWay(trx, seal, cutOff))) break;
    due.push(seal);
    rows += idsIn(seal.ids).length;
    if (rows >= ROWS_PER_STEP) break;
  }
  return due;
}

/** Once its original has gone, nothing would show that a row is a copy. */
async function copiesOf(trx: Knex, ids: number[]): Promise<Finding[]> {
  const copies = await trx(`${LOG} as original`)
    .join(`${LOG} as copy`, 'copy.request_id', 'original.request_id')
    .whereRaw('original.id = any(?) and copy.id > original.id', [ids])
    .pluck<number[]>('copy.id');
  return copies.map((id) => ({ log: LOG, kind: 'copied', at: id }));
}

/** Puts the rows that stay under a new seal at the chain's head, so that their old one can go. */
async function reseal(trx: Knex.Transaction, keyring: Keyring, rows: SealedRow[]): Promise<void> {
  await lockChains(trx);
  const [{ ids } = { ids: '{}' }] = await select<{ ids: string }>(
    trx,
    'select range_agg(int8range(id, id + 1)) as ids from unnest(cast(:ids as bigint[])) id',
    { ids: rows.map((row) => row.id) },
  );
  const newest = rows.reduce((latest, row) => Math.max(latest, row.at.getTime()), 0);
  await appendSeal(trx, keyring, { log: LOG, ids, digest: digestOf(rows), newest_at: new Date(newest) });
}

async function saveMark(trx: Knex, keyring: Keyring, start: Link, removedRows: number): Promise<void> {
  const mark: Omit<RetentionMark, 'mac'> = {
    log: LOG,
    seal_number: start.number,
    seal_mac: start.mac,
    removed_rows: removedRows,
    ran_at: new Date(),
  };
  await trx('retention_marks')
    .insert({ ...mark, mac: markMac(keyring, mark) })
    .onConflict('log')
    .merge();
}

/**
 * Verifies a few of the oldest seals, removes them with their expired rows, and moves the chain's start past them.
 * Resolves to `undefined` when there is nothing to do, or another node is doing it.
 */
export async function removeOldest(
  trx: Knex.Transaction,
  keyring: Keyring,
  options: StepOptions,
): Promise<StepResult | undefined> {
  if (!(await tryAdvisoryLock(trx, 'retention'))) return undefined;
  const mark = await readMark(trx, LOG);
  // Signing a new mark over a forged one would make the forgery genuine.
  if (mark && mark.mac !== markMac(keyring, mark)) stop({ log: LOG, kind: 'markForged', at: mark.seal_number });
  const seals = await dueSeals(trx, keyring, chainStart(mark), options);
  const start = seals.at(-1) ?? chainStart(mark);

  const rows = await readSealedRows(trx, LOG, seals);
  const ids = rows.map((row) => row.id);
  const damage = [...(await checkSealedRows(keyring, seals, rows)), ...(await copiesOf(trx, ids))];
  if (damage[0] && !options.discardDamaged) stop(damage[0]);

  const kept = rows.filter((row) => row.at >= options.cutOff);
  const expired = rows.filter((row) => row.at < options.cutOff).map((row) => row.id);
  if (kept.length > 0) await reseal(trx, keyring, kept);
  if (seals.length > 0) {
    await allowDeleting(trx, keyring);
    await trx(LOG).whereRaw('id = any(?)', [expired]).delete();
    await trx('seals').where({ log: LOG }).where('number', '<=', start.number).delete();
  }
  await saveMark(trx, keyring, start, (mark?.removed_rows ?? 0) + expired.length);

  if (seals.length === 0) return undefined;
  return {
    removed: expired.length,
    datedAhead: kept.filter((row) => isAhead(row.at)).length,
    discarded: damage,
  };
}
