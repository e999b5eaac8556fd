import type { Knex } from 'knex';
import { inScope, type Scope } from '../../access/scope';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { Clock } from '../../time/clock';
import type { Card } from '../cards/card';
import { cardsOfPerson, presentCard, refuseBeyondScope, loadRuleContext } from '../cards/queries';
import { cardEvent } from '../cards/staff-events';
import { editCards } from '../changes';
import { withRegistry } from '../changes/lock';
import { editCard } from '../rules/edits';
import type { DecisionKind } from '../rules/decisions';
import { decisionsNaming } from './decided-cards';
import { cardsOfDecisions, recordDecision, regroupDecided, type ClerkChange } from './record-decision';
import { readItem, stampOf } from './review-queue';
import { closestTo, onSide, sidesOfMerge } from './sides';

export interface DecisionOnCards {
  id: number;
  kind: DecisionKind;
  actor: string;
  decidedAt: Date;
  /** A later decision contradicts it, so it does not count unless that one is undone. */
  overruled: boolean;
  /** The cards within the scope. */
  left: Card[];
  right: Card[];
  /** The ЛПУ of its other cards. While there are any, only a region-wide clerk can undo it. */
  elsewhere: number[];
}

/** A `stamp` is `stampOf` the cards that the clerk was shown. If they have changed since, nothing is decided. */
export interface Decisions {
  /** The decisions that name any of the cards, newest first. */
  about(scope: Scope, cards: readonly Guid[]): Promise<DecisionOnCards[]>;
  /** Makes one person of the people whose cards these are. The first one's GUID stays in tokens, and both keep working. */
  merge(scope: Scope, actor: Actor, into: Guid, from: Guid, stamp?: string): Promise<void>;
  /** Says that the card is not its person's, who keeps the person's GUID. */
  moveOut(scope: Scope, actor: Actor, card: Guid): Promise<void>;
  /** Answers an item of the clerks' queue. */
  settle(scope: Scope, actor: Actor, item: string, verdict: 'same' | 'not_same', stamp?: string): Promise<void>;
  /** Takes a rewritten card out of the queue, once a clerk has looked at it. */
  dismiss(scope: Scope, actor: Actor, item: string, stamp?: string): Promise<void>;
  undo(scope: Scope, actor: Actor, id: number): Promise<void>;
}

export function createDecisions(db: Knex, staffLog: StaffLog, clock: Clock): Decisions {
  const today = (): string => clock.dayOf(new Date());

  const changeBy = (scope: Scope, actor: Actor): ClerkChange => ({ scope, actor, staffLog, today: today() });

  function refuseIfChanged(cards: Card[], stamp: string | undefined): void {
    if (stamp !== undefined && stamp !== stampOf(cards)) throw new InputError(message('change.questionChanged'));
  }

  return {
    async about(scope, guids) {
      return (await decisionsNaming(db, guids, today())).map(({ row, left, right, cards }) => ({
        id: row.id,
        kind: row.kind,
        actor: row.actor,
        decidedAt: row.decided_at,
        overruled: row.overruled_by !== null,
        left: left.filter((card) => inScope(scope, card.lpuId)),
        right: right.filter((card) => inScope(scope, card.lpuId)),
        elsewhere: [...new Set(cards.map((card) => card.lpuId).filter((lpuId) => !inScope(scope, lpuId)))],
      }));
    },

    merge: (scope, actor, into, from, stamp) =>
      withRegistry(db, async (trx) => {
        async function sideOf(guid: Guid): Promise<{ anchor: Card; cards: Card[] }> {
          const anchor = await presentCard(trx, scope, guid);
          return { anchor, cards: await cardsOfPerson(trx, anchor.person) };
        }
        const [left, right] = [await sideOf(into), await sideOf(from)];
        if (left.anchor.person === right.anchor.person) throw new InputError(message('change.notTwoPeople'));
        refuseBeyondScope(scope, [...left.cards, ...right.cards]);
        refuseIfChanged([...left.cards, ...right.cards], stamp);
        await recordDecision(
          trx,
          changeBy(scope, actor),
          'same',
          sidesOfMerge(left, right, await loadRuleContext(trx, today())),
        );
      }),

    moveOut: (scope, actor, named) =>
      withRegistry(db, async (trx) => {
        const card = await presentCard(trx, scope, named);
        const { guid } = card;
        const others = (await cardsOfPerson(trx, card.person)).filter((other) => other.guid !== guid);
        if (others.length === 0) throw new InputError(message('change.onlyCard'));
        // Taking one card out of a wrong merge would leave its patient's other cards with the stranger.
        const decided = await decisionsNaming(trx, [guid], today());
        if (decided.some(({ row }) => row.kind === 'same' && row.overruled_by === null)) {
          throw new InputError(message('change.undoMergeFirst'));
        }
        await recordDecision(trx, changeBy(scope, actor), 'split', [
          ...onSide('left', others),
          ...onSide('right', [card]),
        ]);
      }),

    settle: (scope, actor, id, verdict, stamp) =>
      withRegistry(db, async (trx) => {
        const item = await readItem(trx, scope, id);
        if (!item || item.kind === 'rewritten') throw new InputError(message('change.questionChanged'));
        const { left, right } = item;
        refuseIfChanged([...left, ...right], stamp);
        const context = await loadRuleContext(trx, today());
        const [into, from] = [closestTo(right, left, context), closestTo(left, right, context)];
        const sides =
          verdict === 'same' && into && from && into.person !== from.person
            ? sidesOfMerge({ anchor: into, cards: left }, { anchor: from, cards: right }, context)
            : [...onSide('left', left), ...onSide('right', right)];
        await recordDecision(trx, changeBy(scope, actor), verdict, sides);
      }),

    dismiss: (scope, actor, id, stamp) =>
      withRegistry(db, async (trx) => {
        const item = await readItem(trx, scope, id);
        if (item?.kind !== 'rewritten') throw new InputError(message('change.questionChanged'));
        refuseIfChanged(item.left, stamp);
        await editCards(
          trx,
          changeBy(scope, actor),
          item.left.map((card) => editCard(card, { rewrittenFrom: null })),
        );
        await staffLog.record(trx, actor, ...item.left.map((card) => cardEvent('card.review', card)));
      }),

    undo: (scope, actor, id) =>
      withRegistry(db, async (trx) => {
        const decision = await trx('decisions').where({ id }).first();
        const own = await cardsOfDecisions(trx, [id]);
        if (!decision || !own.some((card) => inScope(scope, card.lpuId))) {
          throw new InputError(message('change.noSuchDecision'));
        }
        const restored = await trx('decisions')
          .where('overruled_by', id)
          .update({ overruled_by: decision.overruled_by })
          .returning('id');
        const cards = await cardsOfDecisions(trx, [id, ...restored.map((one) => one.id)]);
        refuseBeyondScope(scope, cards);
        const cameOrLeft = await trx('decision_cards').where({ decision_id: id, side: 'right' }).pluck('card');
        await trx('decisions').where({ id }).delete();
        await regroupDecided(
          trx,
          changeBy(scope, actor),
          'person.undo',
          cards,
          decision.kind === 'not_same' ? [] : cameOrLeft,
        );
      }),
  };
}
