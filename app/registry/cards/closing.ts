import type { Knex } from 'knex';
import type { Guid } from '../../identifiers/guid';
import { changeRegistry, editCards, type ChangeOptions } from '../changes';
import { ifRegistryIsFree, withRegistry } from '../changes/lock';
import { editCard } from '../rules/edits';
import type { ClerkChange } from '../people/record-decision';
import { applyCorrection, contentOf } from '../rules/writers';
import { presentCard, selectCards, loadRuleContext } from './queries';
import { eventsBetween } from './staff-events';

declare module 'knex/types/tables' {
  interface Tables {
    pending_closings: { card: Guid };
  }
}

const CLOSED_AT_ONCE = 5000;

/**
 * A card may have to be closed at once, so this waits for no import. The closing is first noted apart from the card,
 * where every look-up sees it, and the next change to the registry writes it to the card, or to the one that has
 * replaced the card meanwhile.
 */
export async function closeCard(db: Knex, change: ClerkChange, guid: Guid, reason: string): Promise<void> {
  await db.transaction(async (trx) => {
    const before = await presentCard(trx, change.scope, guid);
    if (before.closedByClerk) return;
    const noted = await trx('pending_closings').insert({ card: before.guid }, ['card']).onConflict('card').ignore();
    const events = eventsBetween(before, { ...before, closedByClerk: true }, reason);
    if (noted.length > 0) await change.staffLog.record(trx, change.actor, ...events);
  });
  await ifRegistryIsFree(db, (trx) => editCards(trx, change, []));
}

/** Reopens what a clerk closed, and overrules a file or host that says closed. The clerk has then seen the card. */
export function reopenCard(db: Knex, change: ClerkChange, guid: Guid, reason: string | undefined): Promise<unknown> {
  return withRegistry(db, async (trx) => {
    const card = await presentCard(trx, change.scope, guid);
    const context = await loadRuleContext(trx, change.today);
    const { values } = applyCorrection(card, card.closed ? { closed: null } : {}, context);
    return editCards(trx, { ...change, reason }, [
      editCard(card, { ...values, closedByClerk: false, rewrittenFrom: null }),
    ]);
  });
}

/** Closes the cards whose closing date has come, and writes the closings that had to wait. */
export async function closeDueCards(db: Record<'quick' | 'bulk', Knex>, options: ChangeOptions): Promise<void> {
  const due = (on: Knex): ReturnType<typeof selectCards> => selectCards(on).where('closes_on', '<=', options.today);
  if ((await due(db.quick).limit(1)).length === 0 && !(await db.quick('pending_closings').first())) return;
  await ifRegistryIsFree(db.bulk, (trx) =>
    changeRegistry(trx, options, async ({ add, context }) => {
      const cards = await due(trx).limit(CLOSED_AT_ONCE);
      await add(cards.map((card) => editCard(card, contentOf(card.stated, card.corrections, context))));
    }),
  );
}
