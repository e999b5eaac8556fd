import { createHash } from 'node:crypto';
import type { Knex } from 'knex';
import { inChunks, inSnapshot, select } from '../../../db/sql';
import type { Scope } from '../../access/scope';
import { createBatcher } from '../../concurrency/batcher';
import type { Guid } from '../../identifiers/guid';
import type { Clock } from '../../time/clock';
import type { Card } from '../cards/card';
import { cardsByGuid, loadRuleContext } from '../cards/queries';
import type { RuleContext } from '../rules/compare';
import { REVIEW_KINDS, type ReviewKind } from '../rules/review';
import type { ItemRow } from './item-table';

type QueueRow = ItemRow & { refused_at: Date | null };

/** One question for a clerk: are the left and the right the same human? A rewritten card stands alone, on the left. */
export interface ReviewItem {
  id: string;
  kind: ReviewKind;
  left: Card[];
  right: Card[];
  /** When a patient was last refused a token over these cards. */
  refusedAt: Date | null;
  stamp: string;
}

/** A limited clerk gets only the items that lie wholly within their hosts. */
export interface ReviewQueue {
  /** Conflicts first, then those who were really refused. */
  list(scope: Scope, kind: ReviewKind | undefined, offset: number, limit: number): Promise<ReviewItem[]>;
  get(scope: Scope, id: string): Promise<ReviewItem | undefined>;
  /** The items that show any of the cards. */
  about(scope: Scope, cards: readonly Guid[]): Promise<ReviewItem[]>;
  /** True if an item shows any of the cards but reaches beyond the scope, and so waits for a region-wide clerk. */
  waitsForRegion(scope: Scope, cards: readonly Guid[]): Promise<boolean>;
  /** The whole queue in the same order, some at a time, as it stood at one moment. */
  readAll(scope: Scope, onChunk: (items: ReviewItem[]) => Promise<void>): Promise<void>;
  /** What `traitsOf` needs, for a page that marks the differences between cards. */
  ruleContext(): Promise<RuleContext>;
  /** Moves the items about these cards up the queue. */
  noteRefusal: (cards: readonly Guid[]) => Promise<unknown>;
  forgetSettled: () => Promise<unknown>;
}

interface Dependencies {
  db: Knex;
  service: Knex;
  bulk: Knex;
  clock: Clock;
}

const MOST_ITEMS_OF_A_PERSON = 50;
const MOST_URGENT_FIRST = 'urgency > 0, refused_at desc nulls last, urgency, id';
const SHOWS_ANY = '(left_cards || right_cards) && cast(? as uuid[])';
const WITHIN = 'lpu_ids <@ cast(? as integer[])';

const NOTE_REFUSALS = `
  insert into review_refusals (item_id, refused_at)
  select id, now() from review_items where (left_cards || right_cards) && cast(:cards as uuid[]) order by id
  on conflict (item_id) do update set refused_at = excluded.refused_at`;

/** Changes whenever one of the cards does, or another joins them. */
export function stampOf(cards: readonly Pick<Card, 'guid' | 'version'>[]): string {
  const versions = cards.map(({ guid, version }) => `${guid} ${version}`).sort();
  return createHash('sha256').update(versions.join()).digest('hex').slice(0, 16);
}

function itemsWithin(db: Knex, { lpuIds }: Scope): Knex.QueryBuilder<QueueRow, QueueRow[]> {
  const query = db<QueueRow, QueueRow[]>('review_items').leftJoin<QueueRow, QueueRow, QueueRow[]>(
    'review_refusals',
    'item_id',
    'id',
  );
  return lpuIds ? query.whereRaw(WITHIN, [[...lpuIds]]) : query;
}

async function itemsOf(db: Knex, rows: QueueRow[]): Promise<ReviewItem[]> {
  const cards = await cardsByGuid(
    db,
    rows.flatMap((row) => [...row.left_cards, ...row.right_cards]),
  );
  const stored = (side: Guid[]): Card[] => side.flatMap((guid) => cards.get(guid) ?? []);
  return rows.map(({ id, kind, left_cards, right_cards, refused_at }) => {
    const [left, right] = [stored(left_cards), stored(right_cards)];
    return { id, kind, left, right, refusedAt: refused_at, stamp: stampOf([...left, ...right]) };
  });
}

export async function readItem(db: Knex, scope: Scope, id: string): Promise<ReviewItem | undefined> {
  return (await itemsOf(db, await itemsWithin(db, scope).where('id', id)))[0];
}

export function createReviewQueue({ db, service, bulk, clock }: Dependencies): ReviewQueue {
  const refusals = createBatcher<readonly Guid[], unknown>({
    run: (lists) => select(service, NOTE_REFUSALS, { cards: [...new Set(lists.flat())] }),
  });

  return {
    // The refused items are few, and the rest come from an index already in order.
    async list(scope, kind, offset, limit) {
      const firstOf = (refused: boolean): Knex.QueryBuilder =>
        itemsWithin(db, scope)
          .where(kind ? { urgency: REVIEW_KINDS.indexOf(kind) } : {})
          .whereRaw(`item_id is ${refused ? 'not null' : 'null'}`)
          .orderByRaw(refused ? MOST_URGENT_FIRST : 'urgency, id')
          .limit(offset + limit);
      const merged = db.unionAll([firstOf(true), firstOf(false)], true).as('items');
      return itemsOf(
        db,
        await db.from(merged).select<QueueRow[]>().orderByRaw(MOST_URGENT_FIRST).offset(offset).limit(limit),
      );
    },

    get: (scope, id) => readItem(db, scope, id),

    async about(scope, cards) {
      const items = itemsWithin(db, scope).whereRaw(SHOWS_ANY, [[...cards]]);
      return itemsOf(db, await items.orderByRaw(MOST_URGENT_FIRST).limit(MOST_ITEMS_OF_A_PERSON));
    },

    async waitsForRegion({ lpuIds }, cards) {
      if (!lpuIds) return false;
      const items = db('review_items').whereRaw(SHOWS_ANY, [[...cards]]);
      return (await items.whereRaw(`not (${WITHIN})`, [[...lpuIds]]).pluck('id')).length > 0;
    },

    readAll: (scope, onChunk) =>
      inSnapshot(bulk, async (trx) => {
        const sql = itemsWithin(trx, scope).orderByRaw(MOST_URGENT_FIRST).toQuery();
        for await (const rows of inChunks<QueueRow>(trx, sql, 500)) await onChunk(await itemsOf(trx, rows));
      }),

    ruleContext: () => loadRuleContext(db, clock.dayOf(new Date())),
    noteRefusal: (cards) => refusals.add(cards),
    forgetSettled: async () =>
      service('review_refusals').whereNotExists(service('review_items').whereRaw('id = item_id')).delete(),
  };
}
