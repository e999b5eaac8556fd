import type { DedicatedConnection } from '../../db/dedicated-connection';
import { isDataError, theOnly } from '../../db/sql';
import { createBatcher, type Batcher } from '../concurrency/batcher';
import { candidatesSql, type CandidateCard, type Search } from '../registry/candidates';
import { storedCountsSql, type Counter, type StoredCounts } from './throttle/counters';

export interface Lookup {
  search: Search;
  counters: readonly Counter[];
}

export interface Findings {
  cards: CandidateCard[];
  counts: StoredCounts;
}

/** The throttle's counts ride with the cards, so that a successful request pays no round trip for them. */
const LOOK_UP = `
  select
    (select coalesce(json_agg(card), '[]') from (${candidatesSql('$1')}) card) as cards,
    (${storedCountsSql('$2')}) as counts`;

export function createLookups(connection: DedicatedConnection): Batcher<Lookup, Findings> {
  return createBatcher({
    mayBeOneItem: isDataError,
    async run(lookups) {
      const keys = new Set(lookups.flatMap(({ counters }) => counters.map((counter) => counter.key)));
      const values = [JSON.stringify(lookups.map(({ search }) => search)), JSON.stringify([...keys])];
      type Row = { cards: (CandidateCard & { n: number })[]; counts: StoredCounts };
      const { cards, counts } = theOnly(await connection.query<Row>({ name: 'look-up', text: LOOK_UP, values }));

      const findings = lookups.map((): Findings => ({ cards: [], counts }));
      for (const card of cards) findings[card.n - 1]?.cards.push(card);
      return findings;
    },
  });
}
