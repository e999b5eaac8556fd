import type { Knex } from 'knex';
import type { Card } from '../cards/card';
import { cardsByGuid, cardsOfPerson } from '../cards/queries';
import { changeRegistry, type ChangeOptions, type Plan } from '.';
import { linkedWithoutClerks } from '../people/sides';
import { areStrangers } from '../rules/compare';
import { editCard } from '../rules/edits';
import { applyCorrection, mayWrite, type Writer } from '../rules/writers';

/** A death that a clerk entered on a card also closes its patient's later cards, which must not open as it goes. */
async function passOnDeath(trx: Knex, plan: Plan, card: Card): Promise<void> {
  const died = card.corrected?.died;
  if (!died || card.conflict === 'open') return;
  const linked = linkedWithoutClerks(card, await cardsOfPerson(trx, card.person), plan.context);
  const later = linked.filter((one) => !one.died).map(({ guid }) => guid);
  if (later.length === 0) return;
  plan.afterwards(async ({ add, context }) => {
    const cards = [...(await cardsByGuid(trx, later)).values()];
    const own = cards.filter((one) => !one.died && !areStrangers(one, card, context));
    await add(own.map((one) => editCard(one, applyCorrection(one, { died }, context).values)));
  });
}

/** Plans that those of the cards that are present, and the writer's to change, go missing. Returns how many they are. */
export async function planMissing(trx: Knex, plan: Plan, writer: Writer, guids: readonly string[]): Promise<number> {
  const cards = [...(await cardsByGuid(trx, guids)).values()].filter((card) => !card.absent && mayWrite(card, writer));
  // A file cannot bring back what a host's own database has taken away.
  await plan.add(
    cards.map((card) => editCard(card, { absent: 'missing', sourceId: writer.sourceId ?? card.sourceId })),
  );
  for (const card of cards) await passOnDeath(trx, plan, card);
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
