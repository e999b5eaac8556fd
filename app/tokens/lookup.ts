import type { DedicatedConnection } from '../../db/dedicated-connection';
import { isDataError, theOnly } from '../../db/sql';
import { createBatcher, type Batcher } from '../concurrency/batcher';
import {
  candidatesSql,
  readCandidates,
  searchesJson,
  type Candidates,
  type CandidatesRow,
  type Search,
} from '../registry/candidates';
import type { Counter } from './throttle/counters';
import { storedCountsSql, type StoredCounts } from './throttle/stored-counts';

export interface Lookup {
  search: Search;
  counters: readonly Counter[];
}

export interface Findings {
  candidates: Candidates;
  counts: StoredCounts;
}

/** The throttle's counts are read in the same statement, so that a successful request pays no round trip for them. */
const LOOK_UP = candidatesSql('$1', `, (${storedCountsSql('$2')}) as counts`);

export function createLookups(connection: DedicatedConnection): Batcher<Lookup, Findings> {
  return createBatcher({
    mayBeOneItem: isDataError,
    async run(lookups) {
      const keys = new Set(lookups.flatMap(({ counters }) => counters.map((counter) => counter.key)));
      const values = [searchesJson(lookups.map(({ search }) => search)), JSON.stringify([...keys])];
      type Row = CandidatesRow & { counts: StoredCounts };
      const row = theOnly(await connection.query<Row>({ name: 'look-up', text: LOOK_UP, values }));
      return readCandidates(row, lookups.length).map((candidates) => ({ candidates, counts: row.counts }));
    },
  });
}
