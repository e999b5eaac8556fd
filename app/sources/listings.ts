import type { Knex } from 'knex';
import { select } from '../../db/sql';
import type { Guid } from '../identifiers/guid';
import { loadLpus } from '../registry/lpus/store';
import { countHeld, listHeld, type HeldCard, type HeldCounts } from './holds/held-changes';
import type { Rejection, Source, SourceKey } from './source';

/** Where a card comes from. */
export interface CardOrigin extends Pick<SourceKey, 'key' | 'presence' | 'accepted' | 'problems'> {
  sourceId: number;
  host: string;
  seenAt: Date;
}

export interface SourceListings {
  /** Every key with a bad row or value, a chunk at a time. */
  rejections(source: Source, chunkSize?: number): AsyncGenerator<(Rejection & { card: Guid | null })[]>;
  heldCounts(source: Source): Promise<HeldCounts>;
  heldCards(source: Source, offset: number, limit: number): Promise<HeldCard[]>;
  originOf(card: Guid): Promise<CardOrigin | undefined>;
}

/** A sweep does not write the keys that it finds unchanged, so its own time stands for theirs. */
const ORIGIN = `
  select k.key, k.presence, k.accepted, k.problems, s.id as "sourceId", s.host_id as "hostId",
    greatest(k.seen_at, case when k.presence = 'present' then t.swept_at end) as "seenAt"
  from source_keys k join sources s on s.id = k.source_id join source_status t using (source_id)
  where k.card = :card order by k.read_at desc limit 1`;

export function createListings(db: Knex): SourceListings {
  return {
    async *rejections(source, chunkSize = 1000) {
      for (let past = 0; ;) {
        const rows = await db('source_keys')
          .where({ source_id: source.id })
          .whereNotNull('problems')
          .where('id', '>', past)
          .orderBy('id')
          .limit(chunkSize);
        const last = rows.at(-1);
        if (!last) return;
        yield rows.map(({ key, card, accepted, problems }) => ({ key, card, accepted, problems: problems ?? [] }));
        past = last.id;
      }
    },

    heldCounts: (source) => countHeld(db, source.id),
    heldCards: (source, offset, limit) => listHeld(db, source.id, offset, limit),

    async originOf(card) {
      const [row] = await select<Omit<CardOrigin, 'host'> & { hostId: number }>(db, ORIGIN, { card });
      return row && { ...row, host: (await loadLpus(db)).hostById(row.hostId)?.name ?? '' };
    },
  };
}
