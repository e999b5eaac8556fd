// A list of any length that is read back in an order of our choosing. While it is short it stays in memory and costs no
// statement. A long one moves to a temporary table, so memory does not grow with it.
import type { Knex } from 'knex';
import { linkedGroups } from '../app/collections/graph';
import { groupBy, indexBy } from '../app/collections/group-by';
import { inSmallBatches } from '../app/concurrency/yielding';
import { inWholeGroups, type Chunks, type Sorted } from './spool-chunks';
import { findFrequentKeys, findRoots, findSharedKeys, type KeyCount } from './spool-keys';
import {
  AS_JSON,
  rowOf,
  SPOOL_COLUMNS,
  storedEntry,
  type Codec,
  type SpoolEntry,
  type StoredEntry,
} from './spool-entry';
import { inChunks } from './sql';
import { createTemporaryTable, MOST_IN_MEMORY } from './temporary-table';
import { createWriteQueue, type WriteQueue } from './write-queue';

export type { SpoolEntry };

/** Fill it first, and then read it. Other statements of the transaction may run between the chunks. */
export interface Spool<Item> {
  size(): number;
  codec: Codec<Item>;
  /** With `writes`, the entries are sent in the background, and the caller has to drain that queue. */
  add(entries: readonly SpoolEntry<Item>[], writes?: WriteQueue): Promise<void>;
  /** Moves the entries to the table, and returns its name for a statement that reads them. */
  table(): Promise<string>;
  /** Takes in, without copying, the entries of another spool's table that meet a condition, and counts them. */
  include<Other>(other: Spool<Other>, condition: string, convert: (item: Other) => Item): Promise<number>;
  groups(most?: number): Chunks<Item>;
  /**
   * Groups in which any two items with a key in common are together, but for the keys in `except`.
   * Between the chunks it reads only through `inTurn`, so the caller may leave a statement running.
   */
  linkedGroups(most: number, except: ReadonlySet<string>, inTurn: InTurn): Chunks<Item>;
  /** The keys of more than `least` items. */
  frequentKeys(least: number): Promise<KeyCount[]>;
  withAnyKey(keys: ReadonlySet<string>): AsyncGenerator<Item[]>;
}

type InTurn = <Result>(read: () => Promise<Result>) => Promise<Result>;

const ROWS_AT_ONCE = 2000;

/** Asks for each chunk while the one before is being worked on. */
async function* readAhead<Chunk>(chunks: AsyncGenerator<Chunk>, inTurn: InTurn): AsyncGenerator<Chunk> {
  const ask = (): Promise<IteratorResult<Chunk>> => inTurn(() => chunks.next());
  let asked = ask();
  for (let next = await asked; !next.done; next = await asked) {
    asked = ask();
    yield next.value;
  }
}

const keysOf = ({ keys }: StoredEntry): string[] => (keys === '' ? [] : keys.split(' '));
const compareTexts = (one: string, other: string): number => Number(one > other) - Number(one < other);

export function createSpool<Item>(trx: Knex.Transaction, codec = AS_JSON as Codec<Item>): Spool<Item> {
  // As text even here: if a file's first objects lived long, V8 would put all the later ones among the old objects too.
  const held: StoredEntry[] = [];
  const included: { from: string; places: number; size: number; read: Codec<Item>['read'] }[] = [];
  const ownWrites = createWriteQueue(trx);
  let own: string | undefined;
  let written = 0;
  let sharedKeys: string | undefined;

  async function write(entries: StoredEntry[], writes: WriteQueue): Promise<string> {
    own ??= await writes.after(() => createTemporaryTable(trx, SPOOL_COLUMNS));
    writes.copy(
      own,
      entries.map((entry) => rowOf(written++, entry)),
    );
    return own;
  }

  async function table(): Promise<string> {
    const name = await write(held.splice(0), ownWrites);
    await ownWrites.drain();
    return name;
  }

  /** All the entries as one relation, in which each has a place of its own. */
  async function relation(): Promise<{ sql: string; places: number }> {
    const name = await table();
    let places = 0;
    const parts = [{ from: name, places: written }, ...included].map((part, at) => {
      const first = (places += part.places) - part.places;
      return `select ${at} as part, place + ${first} as place, batch, ordering, keys, tag, content, item from ${part.from}`;
    });
    return { sql: `(${parts.join(' union all ')}) entries`, places };
  }

  /** An item is parsed only when its turn comes, so that few are in memory at once. */
  async function* read(batch: string, from: string, inTurn?: InTurn, bindings = {}): AsyncGenerator<Sorted<Item>> {
    type Stored = Record<'content' | 'item', string> & { grouped: unknown; part: number };
    const readers = [codec, ...included];
    const sql = `select ${batch} as grouped, part, content, item from ${from}`;
    const chunks = inChunks<Stored>(trx, sql, ROWS_AT_ONCE, bindings);
    for await (const rows of inTurn ? readAhead(chunks, inTurn) : chunks) {
      for await (const some of inSmallBatches(rows)) {
        yield some.map(({ grouped, part, content, item }) => [grouped, (readers[part] ?? codec).read(item, content)]);
      }
    }
  }

  const listed = (groups: StoredEntry[][]): Sorted<Item>[] => [
    groups.flatMap((group) => group.map(({ item, content }): [unknown, Item] => [group, codec.read(item, content)])),
  ];
  const findShared = async (): Promise<string> => (sharedKeys ??= await findSharedKeys(trx, (await relation()).sql));

  return {
    size: () => included.reduce((sum, { size }) => sum + size, held.length + written),
    codec,
    table,

    async add(entries, writes) {
      const stored = entries.map((entry) => storedEntry(entry, codec));
      if (!own && held.length + stored.length <= MOST_IN_MEMORY) {
        for (const entry of stored) held.push({ ...entry });
        return;
      }
      const before = written;
      await write([...held.splice(0), ...stored], writes ?? ownWrites);
      if (Math.floor(written / ROWS_AT_ONCE) > Math.floor(before / ROWS_AT_ONCE))
        await (writes?.send() ?? ownWrites.drain());
    },

    async include(other, condition, convert) {
      const from = `${await other.table()} entry where ${condition}`;
      const { rows } = await trx.raw<{ rows: [{ size: number }] }>(`select count(*) as size from ${from}`);
      const [{ size }] = rows;
      if (size === 0) return size;
      await table();
      included.push({
        from,
        places: other.size(),
        size,
        read: (item, content) => convert(other.codec.read(item, content)),
      });
      return size;
    },

    async *groups(most = Infinity) {
      const inOrder = (one: StoredEntry, other: StoredEntry): number =>
        compareTexts(one.batch, other.batch) || compareTexts(one.ordering, other.ordering);
      yield* inWholeGroups(
        most,
        own
          ? read('batch', `${(await relation()).sql} order by batch, ordering, place`)
          : listed(groupBy(held.toSorted(inOrder), ({ batch }) => batch)),
      );
    },

    async *linkedGroups(most, except, inTurn) {
      if (!own) {
        yield* inWholeGroups(
          most,
          listed(linkedGroups(held, (entry) => keysOf(entry).filter((key) => !except.has(key)))),
        );
        return;
      }
      const { sql, places } = await relation();
      const roots = await findRoots(trx, await findShared(), places, except);
      // Most items are linked to no other, and need no sorting.
      const isAlone = `not exists (select from ${roots} roots where roots.place = entries.place)`;
      yield* inWholeGroups(most, read('place', `${sql} where ${isAlone}`, inTurn));
      yield* inWholeGroups(most, read('root', `${sql} join ${roots} using (place) order by root`, inTurn));
    },

    async frequentKeys(least) {
      if (own) return findFrequentKeys(trx, (await relation()).sql, await findShared(), least);
      return [...indexBy(held, keysOf)]
        .filter(([, entries]) => entries.length > least)
        .map(([key, entries]) => ({ key, items: entries.length, tags: new Set(entries.map(({ tag }) => tag)).size }));
    },

    async *withAnyKey(wanted) {
      if (!own) {
        yield held
          .filter((entry) => keysOf(entry).some((key) => wanted.has(key)))
          .map(({ item, content }) => codec.read(item, content));
        return;
      }
      const from = `${(await relation()).sql} where exists (select from string_to_table(keys, ' ') key where key = any(:wanted))`;
      for await (const rows of read('place', from, undefined, { wanted: [...wanted] }))
        yield rows.map(([, item]) => item);
    },
  };
}
