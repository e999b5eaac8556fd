import type { Knex } from 'knex';
import { advisoryLock } from '../../../db/sql';
import type { Keyring } from '../../crypto/keyring';
import type { Log } from '../logs';

/** A link of a log's chain. It names a set of committed rows, their digest, and the seal before it. */
export interface Seal {
  log: Log;
  number: number;
  /** PostgreSQL's text for a multirange: `{[1,40),[43,44)}`. */
  ids: string;
  /** SHA-256 over `id:tag;` of each row, in the order of their ids. */
  digest: string;
  newest_at: Date;
  previous: string;
  mac: string;
}

/** Signed by the service, to show that the seals up to this one were removed by retention and not by an intruder. */
export interface RetentionMark {
  log: Log;
  seal_number: number;
  seal_mac: string;
  removed_rows: number;
  ran_at: Date;
  mac: string;
}

/** A seal as another one, or a checkpoint, refers to it. */
export interface Link {
  number: number;
  mac: string;
}

export function sealMac(keyring: Keyring, seal: Omit<Seal, 'mac'>): string {
  return keyring.mac(
    'seal',
    JSON.stringify([seal.log, seal.number, seal.ids, seal.digest, seal.newest_at, seal.previous]),
  );
}

export function markMac(keyring: Keyring, mark: Omit<RetentionMark, 'mac'>): string {
  const fields = ['retention', mark.log, mark.seal_number, mark.seal_mac, mark.removed_rows, mark.ran_at];
  return keyring.mac('seal', JSON.stringify(fields));
}

export function readMark(db: Knex, log: Log): Promise<RetentionMark | undefined> {
  return db('retention_marks').where({ log }).first();
}

/** What the oldest remaining seal must follow. */
export function chainStart(mark: RetentionMark | undefined): Link {
  return { number: mark?.seal_number ?? 0, mac: mark?.seal_mac ?? '' };
}

export async function chainHead(db: Knex, log: Log): Promise<Link> {
  const newest = await db('seals').where({ log }).orderBy('number', 'desc').first('number', 'mac');
  return newest ?? chainStart(await readMark(db, log));
}

/** Makes this transaction the only one, on any node, that may add a seal. */
export async function lockChains(trx: Knex.Transaction): Promise<void> {
  // A node that freezes while it holds the lock must not stop the others from sealing.
  await trx.raw(`set local idle_in_transaction_session_timeout = '4s'`);
  await advisoryLock(trx, 'seals');
}

/** Adds a seal at the head of its chain. The caller holds `lockChains`. */
export async function appendSeal(
  trx: Knex.Transaction,
  keyring: Keyring,
  contents: Pick<Seal, 'log' | 'ids' | 'digest' | 'newest_at'>,
): Promise<void> {
  const head = await chainHead(trx, contents.log);
  const seal = { ...contents, number: head.number + 1, previous: head.mac };
  await trx('seals').insert({ ...seal, mac: sealMac(keyring, seal) });
}

export function idsIn(multirange: string): number[] {
  return [...multirange.matchAll(/\[(\d+),(\d+)\)/g)].flatMap(([, from, to]) =>
    Array.from({ length: Number(to) - Number(from) }, (_, offset) => Number(from) + offset),
  );
}

/** A `FROM` clause for the rows, named `h`, whose ids are in a multirange. `offset 0` keeps it to one index scan a range. */
export function rowsAmong(log: Log, multirange: string): string {
  return `unnest(${multirange}) as span cross join lateral (
    select * from ${log}
    where id between coalesce(lower(span), -9223372036854775808) and coalesce(upper(span) - 1, 9223372036854775807)
    offset 0
  ) h`;
}
