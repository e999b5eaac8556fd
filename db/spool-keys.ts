// What the keys in a spool's table say about its items. Keys are compared by a hash of 64 bits, which sorts several
// times faster than text. Two keys with one hash would only put more items into one group than need be.
import type { Knex } from 'knex';
import { copyRows } from './copy';
import { inChunks, select } from './sql';
import { createTemporaryTable } from './temporary-table';

/** How many items have a key, and how many different tags they have. */
export interface KeyCount {
  key: string;
  items: number;
  tags: number;
}

export const hashOf = (key: string): string => `hashtextextended(${key} collate "C", 0)`;
const PLACES_AT_ONCE = 2000;

/** For a table of places that is joined to a spool. Without this the planner sorts or hashes the spool's wide rows instead. */
export async function analyzePlaces(trx: Knex.Transaction, table: string): Promise<void> {
  await trx.raw(`analyze ${table} (place)`);
}

/** Makes a table of the keys that several items have, with their places. */
export function findSharedKeys(trx: Knex.Transaction, spool: string): Promise<string> {
  const keys = `select place, ${hashOf(`string_to_table(keys, ' ')`)} as hash from ${spool} order by hash`;
  return createTemporaryTable(
    trx,
    '',
    `select hash, array_agg(place) as places from (${keys}) keys group by hash having count(*) > 1`,
  );
}

export function findFrequentKeys(
  trx: Knex.Transaction,
  spool: string,
  shared: string,
  least: number,
): Promise<KeyCount[]> {
  const sql = `
    with frequent as materialized (select hash from ${shared} where cardinality(places) > :least)
    select key, count(*) as items, count(distinct tag) as tags from ${spool}, string_to_table(keys, ' ') key
    where exists (select from frequent) and ${hashOf('key')} in (select hash from frequent) group by key`;
  return select<KeyCount>(trx, sql, { least });
}

/** Makes a table that gives each linked item the place of the first in its group. */
export async function findRoots(
  trx: Knex.Transaction,
  shared: string,
  size: number,
  except: ReadonlySet<string>,
): Promise<string> {
  // A union-find forest, at five bytes an item.
  const parents = new Int32Array(size).map((_, place) => place);
  const isLinked = new Uint8Array(size);
  function rootOf(place: number): number {
    let at = place;
    for (let up = parents[at] ?? at; up !== at; up = parents[at] ?? at) at = parents[at] = parents[up] ?? up;
    return at;
  }
  const sql = `
    select distinct places from ${shared}
    where not exists (select from unnest(cast(:except as text[])) key where ${hashOf('key')} = hash)`;
  for await (const rows of inChunks<{ places: number[] }>(trx, sql, PLACES_AT_ONCE, { except: [...except] })) {
    for (const { places } of rows) {
      const lowest = places.reduce((least, place) => Math.min(least, rootOf(place)), size);
      for (const place of places) {
        parents[rootOf(place)] = lowest;
        isLinked[place] = 1;
      }
    }
  }

  function* rows(): Generator<number[][]> {
    for (let first = 0; first < size; first += PLACES_AT_ONCE) {
      const places = Array.from({ length: Math.min(PLACES_AT_ONCE, size - first) }, (_, at) => first + at);
      yield places.filter((place) => isLinked[place]).map((place) => [place, rootOf(place)]);
    }
  }
  const roots = await createTemporaryTable(trx, '(place integer, root integer)');
  await copyRows(trx, roots, rows());
  await analyzePlaces(trx, roots);
  return roots;
}
