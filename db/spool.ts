// A list of any length that is read back in an order of our choosing. While it is short it stays in memory and costs no
// statement. A long one moves to a temporary table, so memory does not grow with it.
import type { Knex } from 'knex';
import { linkedGroups } from '../app/collections/graph';
import { groupBy, indexBy } from '../app/collections/group-by';
import { copyRows } from './copy';
import { inChunks, select } from './sql';
import { createTemporaryTable, MOST_IN_MEMORY } from './temporary-table';

export interface SpoolEntry<Item> {
  /** It has to survive JSON. */
  item: Item;
  /** For `groups`: the items are sorted by `group`, and within a group by `order`. */
  group?: string;
  order?: string;
  /** For the other ways of reading. No key may hold a space. */
  keys?: readonly string[];
  tag?: string;
}

/** How many items have a key, and how many different tags they have. */
export interface KeyCount {
  key: string;
  items: number;
  tags: number;
}

/** Whole groups, about a thousand items at a time. A group of more than `MOST_IN_GROUP` comes in parts of that size. */
export type Chunks<Item> = AsyncGenerator<[Item, ...Item[]][]>;

/** Fill it first, and then read it. Other statements of the transaction may run between the chunks. */
export interface Spool<Item> {
  size(): number;
  add(entries: readonly SpoolEntry<Item>[]): Promise<void>;
  groups(): Chunks<Item>;
  /** Groups in which any two items with a key in common are together, but for the keys in `except`. */
  linkedGroups(except: ReadonlySet<string>): Chunks<Item>;
  /** The keys of more than `least` items. */
  frequentKeys(least: number): Promise<KeyCount[]>;
  withAnyKey(keys: ReadonlySet<string>): AsyncGenerator<Item[]>;
}

export const MOST_IN_GROUP = 20_000;
const CHUNK = 1000;

interface SortedRow<Item> {
  group_key: unknown;
  item: Item;
}

async function* inWholeGroups<Item>(rows: AsyncIterable<SortedRow<Item>[]> | SortedRow<Item>[][]): Chunks<Item> {
  let chunk: [Item, ...Item[]][] = [];
  let size = 0;
  let lastKey: unknown;
  for await (const some of rows) {
    for (const { group_key, item } of some) {
      const group = chunk.at(-1);
      if (group && group_key === lastKey && group.length < MOST_IN_GROUP) group.push(item);
      else if (size < CHUNK) chunk.push([item]);
      else {
        yield chunk;
        [chunk, size] = [[[item]], 0];
      }
      lastKey = group_key;
      size++;
    }
  }
  if (size > 0) yield chunk;
}

const rowsOf = <Item>(groups: SpoolEntry<Item>[][]): SortedRow<Item>[] =>
  groups.flatMap((group) => group.map(({ item }) => ({ group_key: group, item })));

const compareTexts = (one = '', other = ''): number => Number(one > other) - Number(one < other);

/** Joins places into sets. `roots[place]` leads, in one or more steps, to the lowest place of its set. */
function createUnion(size: number): { join(places: number[]): void; rootOf(place: number): number } {
  const roots = new Int32Array(size).map((_, place) => place);
  function rootOf(place: number): number {
    let at = place;
    for (let up = roots[at] ?? at; up !== at; up = roots[at] ?? at) at = roots[at] = roots[up] ?? up;
    return at;
  }
  function join(places: number[]): void {
    const lowest = places.reduce((least, place) => Math.min(least, rootOf(place)), size);
    for (const place of places) roots[rootOf(place)] = lowest;
  }
  return { join, rootOf };
}

export function createSpool<Item>(trx: Knex.Transaction): Spool<Item> {
  let held: SpoolEntry<Item>[] = [];
  let written = 0;
  let table: string | undefined;
  let sharedKeys: string | undefined;

  async function write(): Promise<string> {
    table ??= await createTemporaryTable(
      trx,
      '(place integer, group_key text collate "C", order_key text collate "C", keys text collate "C", tag text collate "C", item json)',
    );
    const rows = held.map(({ item, group = '', order = '', keys = [], tag = '' }) => [
      written++,
      group,
      order,
      keys.join(' '),
      tag,
      JSON.stringify(item),
    ]);
    held = [];
    await copyRows(trx, table, [rows]);
    return table;
  }

  /** The keys that several items have. Finding them is the costly step, so it is done once. */
  async function findSharedKeys(): Promise<string> {
    return (sharedKeys ??= await createTemporaryTable(
      trx,
      '',
      `select key, array_agg(place) as places, count(distinct tag) as tags
       from ${await write()}, string_to_table(keys, ' ') key group by key having count(*) > 1`,
    ));
  }

  /** Stores the lowest place of its group for each item that is not the first in it. */
  async function findRoots(except: ReadonlySet<string>): Promise<string> {
    const shared = await findSharedKeys();
    const union = createUnion(written);
    const sql = `select distinct places from ${shared} where key <> all(:except)`;
    for await (const rows of inChunks<{ places: number[] }>(trx, sql, CHUNK, { except: [...except] })) {
      for (const { places } of rows) union.join(places);
    }
    function* rows(): Generator<number[][]> {
      for (let first = 0; first < written; first += CHUNK) {
        const places = Array.from({ length: Math.min(CHUNK, written - first) }, (_, at) => first + at);
        yield places.map((place) => [place, union.rootOf(place)]).filter(([place, root]) => place !== root);
      }
    }
    const roots = await createTemporaryTable(trx, '(place integer, root integer)');
    await copyRows(trx, roots, rows());
    return roots;
  }

  return {
    size: () => written + held.length,

    async add(entries) {
      for (const entry of entries) held.push(entry);
      if (held.length > (table ? CHUNK : MOST_IN_MEMORY)) await write();
    },

    async *groups() {
      const sorted = (): SpoolEntry<Item>[] =>
        held.toSorted((one, other) => compareTexts(one.group, other.group) || compareTexts(one.order, other.order));
      yield* inWholeGroups<Item>(
        table
          ? inChunks(trx, `select group_key, item from ${await write()} order by group_key, order_key, place`, CHUNK)
          : [rowsOf(groupBy(sorted(), ({ group }) => group))],
      );
    },

    async *linkedGroups(except) {
      if (!table) {
        yield* inWholeGroups([rowsOf(linkedGroups(held, ({ keys = [] }) => keys.filter((key) => !except.has(key))))]);
        return;
      }
      const sql = `select coalesce(root, place) as group_key, item
        from ${table} left join ${await findRoots(except)} using (place) order by group_key, place`;
      yield* inWholeGroups<Item>(inChunks(trx, sql, CHUNK));
    },

    async frequentKeys(least) {
      if (table) {
        const sql = `select key, cardinality(places) as items, tags from ${await findSharedKeys()}`;
        return select<KeyCount>(trx, `${sql} where cardinality(places) > :least`, { least });
      }
      return [...indexBy(held, ({ keys = [] }) => keys)]
        .filter(([, entries]) => entries.length > least)
        .map(([key, entries]) => ({ key, items: entries.length, tags: new Set(entries.map(({ tag }) => tag)).size }));
    },

    async *withAnyKey(wanted) {
      if (!table) {
        yield held.filter(({ keys = [] }) => keys.some((key) => wanted.has(key))).map(({ item }) => item);
        return;
      }
      const sql = `select item from ${await write()}
        where exists (select from string_to_table(keys, ' ') key where key = any(:wanted))`;
      for await (const rows of inChunks<{ item: Item }>(trx, sql, CHUNK, { wanted: [...wanted] })) {
        yield rows.map(({ item }) => item);
      }
    },
  };
}
