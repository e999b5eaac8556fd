import type { Knex } from 'knex';
import { select } from '../../db/sql';
import type { Guid } from '../identifiers/guid';
import type { Card } from '../registry/cards/card';
import { cardsByGuid } from '../registry/cards/queries';
import { loadLpus } from '../registry/lpus/store';
import type { Rejection } from './copy/apply-rows';
import type { Source, SourceKey } from './source';

/** Where a card comes from. */
export interface CardOrigin extends Pick<SourceKey, 'key' | 'presence' | 'problems'> {
  sourceId: number;
  host: string;
  seenAt: Date;
}

export interface SourceListings {
  /** Every key with a bad row, a chunk at a time. */
  rejections(source: Source, chunkSize?: number): AsyncGenerator<(Rejection & { card: Guid | null })[]>;
  /** The cards of a held loss. */
  heldCards(source: Source, offset: number, limit: number): Promise<(Card & { key: string })[]>;
  originOf(card: Guid): Promise<CardOrigin | undefined>;
}

/** A sweep does not write the keys that it finds unchanged, so its own time stands for theirs. */
const ORIGIN = `
  select k.key, k.presence, k.problems, s.id as "sourceId", s.host_id as "hostId",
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
        yield rows.map(({ key, card, problems }) => ({ key, card, problems: problems ?? [] }));
        past = last.id;
      }
    },

    async heldCards(source, offset, limit) {
      const keys = await db('source_keys')
        .where({ source_id: source.id, presence: 'absent' })
        .orderBy('id')
        .offset(offset)
        .limit(limit);
      const cards = await cardsByGuid(
        db,
        keys.flatMap(({ card }) => card ?? []),
      );
      return keys.flatMap(({ key, card: guid }) => {
        const card = guid && cards.get(guid);
        return card ? { ...card, key } : [];
      });
    },

    async originOf(card) {
      const [row] = await select<Omit<CardOrigin, 'host'> & { hostId: number }>(db, ORIGIN, { card });
      return row && { ...row, host: (await loadLpus(db)).hostById(row.hostId)?.name ?? '' };
    },
  };
}
