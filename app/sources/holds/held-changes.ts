import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../../registry/cards/card';
import { cardsByGuid } from '../../registry/cards/queries';
import type { CardValues } from '../../registry/cards/values';
import { msAgo, type CheckedReading, type KnownKey } from '../copy/keys';
import type { Copy } from '../copy/writing';
import type { Harm } from './harm';

/** What a host says under a key, and we have not taken. A new patient has only the key. */
interface HeldChange {
  id: number;
  source_id: number;
  key: string;
  /**
   * Two kinds are not counted. `unwritten`: the card should get no more tokens, but that could not be written.
   * `displaced`: the row's patient is counted under their former key, which has another human now.
   */
  harm: Harm | 'unwritten' | 'displaced' | null;
  card: Guid | null;
  at_host: CardValues | null;
  others: string[] | null;
  noted_at: Date;
}

declare module 'knex/types/tables' {
  interface Tables {
    held_changes: HeldChange;
  }
}

/** One of our cards, beside what the host now has under its key, if anything. */
export interface HeldCard {
  key: string;
  harm: Harm;
  card: Card;
  atHost: CardValues | null;
}

export type HeldCounts = Partial<Record<Harm | 'new', number>>;

/** In the order of the keys, so that a sweep and a request cannot deadlock. */
const NOTE = `
  insert into held_changes (source_id, key, harm, card, at_host, others, noted_at)
  select :sourceId, key, kind, card, "atHost", others, clock_timestamp()
  from json_to_recordset(:changes) as (key text, kind text, card uuid, "atHost" json, others json) order by key
  on conflict (source_id, key) do update
  set (harm, card, at_host, others, noted_at) =
    (excluded.harm, excluded.card, excluded.at_host, excluded.others, excluded.noted_at)`;

const HELD = `(
  select id, key, harm, card, at_host from held_changes
  where source_id = :sourceId and (harm is null or harm not in ('unwritten', 'displaced'))
  union all select id, key, 'absent', card, null from source_keys k where source_id = :sourceId and presence = 'absent'
    and not exists (select from held_changes where (source_id, key, harm) = (k.source_id, k.key, 'otherHuman'))) held`;

/** Until the host has a card's own patient again, the stranger may be back at any moment. */
const FORGET = `
  delete from held_changes h where source_id = :sourceId and noted_at < ${msAgo(':age')} and not exists (
    select from source_keys where h.harm = 'otherHuman' and (source_id, key, presence) = (h.source_id, h.key, 'absent'))`;

async function note({ db, source }: Copy, changes: object[]): Promise<void> {
  if (changes.length > 0) await db.raw(NOTE, { sourceId: source.id, changes: JSON.stringify(changes) });
}

export function noteHeld(copy: Copy, readings: readonly CheckedReading[]): Promise<void> {
  const changes = readings.map(({ card, harm, isDisplaced }) => ({
    key: card.key,
    ...(harm ?? (isDisplaced && { kind: 'displaced' })),
  }));
  const closed = new Map(readings.flatMap(({ closesElsewhere = [] }) => closesElsewhere.map((one) => [one.key, one])));
  return note(copy, [...changes, ...[...closed.values()].map((one) => ({ ...one, kind: 'unwritten' }))]);
}

/** Keeps our copy from answering for cards that the host is known to have closed, deleted or given to others. */
export function noteUnwritten(
  copy: Copy,
  { taken, gone }: { taken: CheckedReading[]; gone: KnownKey[] },
): Promise<void> {
  const barred = taken.flatMap(({ card: { key }, harm, closes, retry }) => {
    const isGone = harm?.kind === 'otherHuman' || harm?.kind === 'absent';
    return isGone ? { key, card: harm.card } : closes && !retry ? { key, card: closes.guid } : [];
  });
  const changes = [...barred, ...gone].map(({ key, card }) => ({ key, card, kind: 'unwritten' }));
  return note(copy, changes);
}

/** Forgets what nobody has met since a moment of `performance.now()`. */
export async function forgetHeldBefore({ db, source }: Copy, moment: number): Promise<void> {
  await db.raw(FORGET, { sourceId: source.id, age: performance.now() - moment });
}

export async function* heldKeys({ db, source }: Copy, atOnce: number): AsyncGenerator<string[]> {
  for (let past = 0; ;) {
    const rows = await db('held_changes')
      .where({ source_id: source.id })
      .where('id', '>', past)
      .orderBy('id')
      .limit(atOnce);
    const last = rows.at(-1);
    if (!last) return;
    yield rows.map(({ key }) => key);
    past = last.id;
  }
}

export async function countHeld(db: Knex, sourceId: number): Promise<HeldCounts> {
  const sql = `select coalesce(harm, 'new') as harm, count(*) as cards from ${HELD} group by 1`;
  const rows = await select<{ harm: string; cards: number }>(db, sql, { sourceId });
  return Object.fromEntries(rows.map(({ harm, cards }) => [harm, cards]));
}

/** Other humans come first, since their patients get no tokens meanwhile. */
export async function listHeld(db: Knex, sourceId: number, offset: number, limit: number): Promise<HeldCard[]> {
  const sql = `select * from ${HELD} where card is not null order by harm desc, id offset :offset limit :limit`;
  const rows = await select<HeldChange & { harm: Harm; card: Guid }>(db, sql, { sourceId, offset, limit });
  const cards = await cardsByGuid(
    db,
    rows.map(({ card }) => card),
  );
  return rows.flatMap(({ key, harm, card: guid, at_host: atHost }) => {
    const card = cards.get(guid);
    return card ? { key, harm, card, atHost } : [];
  });
}
