import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import type { HostCard } from '../reading/reader';
import type { SourceKey } from '../source';

/** A key as it is stored, held against its card. */
export interface KnownKey extends Pick<SourceKey, 'key' | 'card' | 'row_hash' | 'presence' | 'accepted' | 'problems'> {
  /** Someone else has changed the card since we wrote it: a file, perhaps with older data, or a clerk. */
  cardChanged: boolean;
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

/** Of `source_keys k`. */
export const CARD_CHANGED = 'k.card_version is distinct from (select version from cards where guid = k.card)';
/** Five seconds is longer than any request waits for a decision. */
export const KNOWN_KEY = `
  k.key, k.card, k.row_hash, k.presence, k.accepted, k.problems, ${CARD_CHANGED} as "cardChanged",
  k.written_at > now() - interval '5 seconds' as "justWritten"`;

/** A moment that this process measured, on the database's clock, which all nodes share. */
export const msAgo = (milliseconds: string): string => `(clock_timestamp() - ${milliseconds} * interval '1 ms')`;

export function isUnchanged({ hash, known }: Reading): boolean {
  return known?.row_hash === hash && known.presence === 'present' && !known.cardChanged;
}

export async function knownByKey(db: Knex, sourceId: number, keys: readonly string[]): Promise<Map<string, KnownKey>> {
  if (keys.length === 0) return new Map();
  const sql = `select ${KNOWN_KEY} from source_keys k where source_id = :sourceId and key = any(:keys)`;
  const rows = await select<KnownKey>(db, sql, { sourceId, keys: [...keys] });
  return new Map(rows.map((row) => [row.key, row]));
}

/** `offset 0` holds the planner to the index of cards, whatever it believes about a table that is being filled. */
export const knownByCardSql = (sourceId: string, guids: string): string => `
  select ${KNOWN_KEY} from unnest(cast(${guids} as uuid[])) wanted (guid)
  cross join lateral (select * from source_keys where card = wanted.guid offset 0) k where k.source_id = ${sourceId}`;

export async function knownByCard(db: Knex, sourceId: number, guids: readonly Guid[]): Promise<KnownKey[]> {
  return guids.length === 0
    ? []
    : select<KnownKey>(db, knownByCardSql(':sourceId', ':guids'), { sourceId, guids: [...guids] });
}

/** How many keys we believe the host to have. */
export async function countKnownKeys(db: Knex, sourceId: number): Promise<number> {
  const [row] = await db('source_keys').where({ source_id: sourceId }).whereNot({ presence: 'missing' }).count();
  return Number(row?.count);
}

export type KeyUpdate = Pick<SourceKey, 'key' | 'card' | 'row_hash' | 'accepted' | 'problems'> & { age: number };

const SAVE = `
  insert into source_keys
    (source_id, key, card, card_version, row_hash, presence, accepted, problems, read_at, seen_at, written_at)
  select :sourceId, key, card, (select version from cards where guid = card), row_hash, 'present', accepted, problems,
    ${msAgo('age')}, ${msAgo('age')}, clock_timestamp()
  from json_to_recordset(:updates) as (key text, card uuid, row_hash text, accepted boolean, problems json, age float8)
  on conflict (source_id, key) do update set
    (card, card_version, row_hash, presence, accepted, problems, read_at, seen_at, written_at) = (
      excluded.card, excluded.card_version, excluded.row_hash, excluded.presence, excluded.accepted, excluded.problems,
      excluded.read_at, excluded.seen_at, excluded.written_at)`;

export async function saveKeys(trx: Knex.Transaction, sourceId: number, updates: KeyUpdate[]): Promise<void> {
  await trx.raw(SAVE, { sourceId, updates: JSON.stringify(updates) });
}

const READ_SINCE = `
  select r.key from unnest(cast(:keys as text[]), cast(:ages as float8[])) r (key, age)
  where (select read_at from source_keys where source_id = :sourceId and key = r.key) > ${msAgo('r.age')}`;

/** Drops the readings that a later one, by a request or on another node, has overtaken. */
export async function withoutOvertaken<Item extends Reading>(
  trx: Knex.Transaction,
  sourceId: number,
  readings: Item[],
): Promise<Item[]> {
  const keys = readings.map(({ card }) => card.key);
  const ages = readings.map(({ askedAt }) => performance.now() - askedAt);
  const overtaken = new Set(
    (await select<{ key: string }>(trx, READ_SINCE, { sourceId, keys, ages })).map(({ key }) => key),
  );
  return readings.filter(({ card }) => !overtaken.has(card.key));
}
