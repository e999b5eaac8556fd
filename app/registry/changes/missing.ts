import type { Knex } from 'knex';
import { cardsByGuid } from '../cards/queries';
import { changeRegistry, type ChangeOptions, type Plan } from '.';
import { editCard } from '../rules/edits';
import { mayWrite, type Writer } from '../rules/writers';

/** Plans that those of the cards that are present, and the writer's to change, go missing. Returns how many they are. */
export async function planMissing(trx: Knex, plan: Plan, writer: Writer, guids: readonly string[]): Promise<number> {
  const cards = [...(await cardsByGuid(trx, guids)).values()].filter((card) => !card.absent && mayWrite(card, writer));
  // A file cannot bring back what a host's own database has taken away.
  await plan.add(
    cards.map((card) => editCard(card, { absent: 'missing', sourceId: writer.sourceId ?? card.sourceId })),
  );
  return cards.length;
}

/** The cards are kept, with their clerks' decisions, and answer as if they did not exist until a row names them. */
export async function markMissing(
  trx: Knex.Transaction,
  guids: readonly string[],
  options: ChangeOptions & Writer,
): Promise<number> {
  let missing = 0;
  await changeRegistry(trx, options, async (plan) => (missing = await planMissing(trx, plan, options, guids)));
  return missing;
}
