import type { Knex } from 'knex';
import { inChunks } from '../../../db/sql';
import type { Card } from '../cards/card';
import { selectCards } from '../cards/queries';
import { changeRegistry, type ChangeOptions } from '.';
import { editCard } from '../rules/edits';

/** The cards that a source has kept stay as they are, as if a file had brought them. */
export async function releaseCards(trx: Knex.Transaction, sourceId: number, options: ChangeOptions): Promise<void> {
  await changeRegistry(trx, { ...options, anySize: true }, async (plan) => {
    for await (const cards of inChunks<Card>(trx, selectCards(trx).where('source_id', sourceId).toQuery(), 1000)) {
      await plan.add(cards.map((card) => editCard(card, { sourceId: null, sourceFields: null })));
    }
  });
}
