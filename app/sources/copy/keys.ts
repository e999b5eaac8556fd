import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import type { Text } from '../../messages';
import type { Effect } from '../holds/harm';
import type { CheckedCard } from '../reading/mapper';
import type { HostCard } from '../reading/host-card';
import type { SourceKey } from '../source';

/** A key as it is stored, held against its card. */
export interface KnownKey extends Pick<SourceKey, 'key' | 'card' | 'row_hash' | 'presence' | 'accepted' | 'problems'> {
  /** It was written so lately that a request's look-up may have come before that. */
  justWritten: boolean;
}

/** A host's card, with the hash of its rows and what we have under its key. */
export interface Reading {
  card: HostCard;
  hash: string;
  known: KnownKey | undefined;
  /** When the host was asked, by `performance.now()`. */
  askedAt: number;
}

export interface CheckedReading extends Reading, CheckedCard, Effect {
  /** It was rejected for something that may change while its rows do not. */
  retry?: boolean;
  /** It is new under its key, and the key that its patient had has passed to another human. */
  isDisplaced?: boolean;
  /** It says that its patient's card is closed, and we have that card under a key that has gone. */
  closesElsewhere?: Pick<SourceKey, 'key' | 'card'>[];
}

/** For a row whose card is not its own to write. */
export function rejectReading(reading: CheckedReading, text: Text): void {
  const problems = [...reading.problems, { field: 'mkab', text }];
  Object.assign(reading, {
    problems,
    records: [],
    accepted: false,
    partial: undefined,
    closes: undefined,
    retry: true,
  });
}

/** Of `source_keys k`. Five seconds is longer than any request waits for a decision. */
export const KNOWN_KEY = `
  k.key, k.card, k.row_hash, k.presence, k.accepted, k.problems,
  k.written_at > now() - interval '5 seconds' as "justWritten"`;

/** A moment that this process measured, on the database's clock, which all nodes share. */
export const msAgo = (milliseconds: string): string => `(clock_timestamp() - ${milliseconds} * interval '1 ms')`;

export function isUnchanged({ hash, known }: Reading): boolean {
  return known?.row_hash === hash && known.presence === 'present';
}

export async function knownByKey(db: Knex, sourceId: number, keys: readonly string[]): Promise<Map<string, KnownKey>> {
  if (keys.length === 0) return new Map();
  const sql = `select ${KNOWN_KEY} from source_keys k where source_id = :sourceId and key = any(:keys)`;
  const rows = await select<KnownKey>(db, sql, { sourceId, keys: [...keys] });
  return new Map(rows.map((row) => [row.key, row]));
}

/** How many keys we believe the host to have. */
export async function countKnownKeys(db: Knex, sourceId: number): Promise<number> {
  const [row] = await db('source_keys').where({ source_id: sourceId }).whereNot({ presence: 'missing' }).count();
  return Number(row?.count);
}

export type KeyUpdate = Pick<SourceKey, 'key' | 'card' | 'row_hash' | 'accepted' | 'problems'> & { age: number };

/** A card belongs to one key, so any other key that had it is forgotten. A key without a hash is not wholly taken. */
const SAVE = `
  with given as (
    select * from json_to_recordset(:updates) as (key text, card uuid, row_hash text, accepted boolean, problems json, age float8)
  ), forgotten as (
    delete from source_keys where id = any(array(
      select k.id from given, lateral (select * from source_keys where card = given.card offset 0) k
      where k.source_id = :sourceId and k.key not in (select key from given)))
  ), released as (
    delete from held_changes where source_id = :sourceId and key = any(array(select key from given where row_hash <> ''))
  )
  insert into source_keys (source_id, key, card, row_hash, presence, accepted, problems, read_at, seen_at, written_at)
  select :sourceId, key, card, row_hash, 'present', accepted, problems, ${msAgo('age')}, ${msAgo('age')}, clock_timestamp()
  from given
  on conflict (source_id, key) do update set
    (card, row_hash, presence, accepted, problems, read_at, seen_at, written_at) = (
      excluded.card, excluded.row_hash, excluded.presence, excluded.accepted, excluded.problems,
      excluded.read_at, excluded.seen_at, excluded.written_at),
    former_card = coalesce(
      (select guid from cards where guid = source_keys.card and guid <> excluded.card and not made_up),
      source_keys.former_card)`;

export async function saveKeys(trx: Knex.Transaction, sourceId: number, updates: KeyUpdate[]): Promise<void> {
  await trx.raw(SAVE, { sourceId, updates: JSON.stringify(updates) });
}

const CURRENT = `
  select r.key, k.card, k.former_card from unnest(cast(:keys as text[]), cast(:ages as float8[])) r (key, age)
  left join lateral (select * from source_keys where source_id = :sourceId and key = r.key offset 0) k on true
  where k.read_at is null or k.read_at <= ${msAgo('r.age')}`;

type KeyCards = Pick<SourceKey, 'key' | 'card' | 'former_card'>;

/**
 * The cards that each reading's key stands and stood for, now that the registry is locked. A reading that a later one has
 * overtaken, by a request or on another node, is left out.
 */
export async function currentCards(
  trx: Knex.Transaction,
  sourceId: number,
  readings: Reading[],
): Promise<Map<string, KeyCards>> {
  const keys = readings.map(({ card }) => card.key);
  const ages = readings.map(({ askedAt }) => performance.now() - askedAt);
  const rows = await select<KeyCards>(trx, CURRENT, { sourceId, keys, ages });
  return new Map(rows.map((row) => [row.key, row]));
}
