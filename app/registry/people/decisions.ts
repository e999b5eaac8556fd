import type { Knex } from 'knex';
import { inScope, type Scope } from '../../access/scope';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { Clock } from '../../time/clock';
import { cardOf, type Card, type StoredCard } from '../cards/card';
import { cardsOfPerson, presentCard, refuseBeyondScope } from '../cards/queries';
import { loadRuleContext, withRegistry } from '../changes';
import type { DecisionKind } from '../rules/decisions';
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
  undo(scope: Scope, actor: Actor, id: number): Promise<void>;
}

export function createDecisions(db: Knex, staffLog: StaffLog, clock: Clock): Decisions {
  const today = (): string => clock.dayOf(new Date());

  const changeBy = (scope: Scope, actor: Actor): ClerkChange => ({ scope, actor, staffLog, today: today() });

  function refuseIfChanged(cards: StoredCard[], stamp: string | undefined): void {
    if (stamp !== undefined && stamp !== stampOf(cards)) throw new InputError(message('change.questionChanged'));
  }

  return {
    async about(scope, guids) {
      const naming = db('decision_cards').whereIn('card', guids).whereNot('side', 'seen').select('decision_id');
      const decisions = await db('decisions').whereIn('id', naming).orderBy('id', 'desc');
      const cards = await cardsOfDecisions(
        db,
        decisions.map(({ id }) => id),
      );
      return decisions.map(({ id, kind, actor, decided_at, overruled_by }) => {
        const own = cards.filter((card) => card.decision_id === id);
        const visible = own.filter((card) => inScope(scope, card.lpu_id));
        return {
          id,
          kind,
          actor,
          decidedAt: decided_at,
          overruled: overruled_by !== null,
          left: visible.filter(({ side }) => side === 'left').map(cardOf),
          right: visible.filter(({ side }) => side === 'right').map(cardOf),
          elsewhere: [...new Set(own.filter((card) => !visible.includes(card)).map((card) => card.lpu_id))],
        };
      });
    },

    merge: (scope, actor, into, from, stamp) =>
      withRegistry(db, async (trx) => {
        async function sideOf(guid: Guid): Promise<{ anchor: StoredCard; cards: StoredCard[] }> {
          const anchor = await presentCard(trx, scope, guid);
          return { anchor, cards: await cardsOfPerson(trx, anchor.person_guid) };
        }
        const [left, right] = [await sideOf(into), await sideOf(from)];
        if (left.anchor.person_guid === right.anchor.person_guid) throw new InputError(message('change.notTwoPeople'));
        refuseBeyondScope(scope, [...left.cards, ...right.cards]);
        refuseIfChanged([...left.cards, ...right.cards], stamp);
        await recordDecision(
          trx,
          changeBy(scope, actor),
          'same',
          sidesOfMerge(left, right, await loadRuleContext(trx, today())),
        );
      }),

    moveOut: (scope, actor, guid) =>
      withRegistry(db, async (trx) => {
        const card = await presentCard(trx, scope, guid);
        const others = (await cardsOfPerson(trx, card.person_guid)).filter((other) => other.guid !== guid);
        if (others.length === 0) throw new InputError(message('change.onlyCard'));
        // Taking one card out of a wrong merge would leave its patient's other cards with the stranger.
        const merges = trx('decisions').where({ kind: 'same', overruled_by: null }).select('id');
        if (
          await trx('decision_cards')
            .where('card', guid)
            .whereNot('side', 'seen')
            .whereIn('decision_id', merges)
            .first()
        ) {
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
        if (!item) throw new InputError(message('change.questionChanged'));
        const { left, right } = item;
        refuseIfChanged([...left, ...right], stamp);
        const context = await loadRuleContext(trx, today());
        const [into, from] = [closestTo(right, left, context), closestTo(left, right, context)];
        const sides =
          verdict === 'same' && into && from && into.person_guid !== from.person_guid
            ? sidesOfMerge({ anchor: into, cards: left }, { anchor: from, cards: right }, context)
            : [...onSide('left', left), ...onSide('right', right)];
        await recordDecision(trx, changeBy(scope, actor), verdict, sides);
      }),

    undo: (scope, actor, id) =>
      withRegistry(db, async (trx) => {
        const decision = await trx('decisions').where({ id }).first();
        const own = await cardsOfDecisions(trx, [id]);
        if (!decision || !own.some((card) => inScope(scope, card.lpu_id))) {
          throw new InputError(message('change.noSuchDecision'));
        }
        const restored = await trx('decisions')
          .where('overruled_by', id)
          .update({ overruled_by: decision.overruled_by })
          .returning('id');
        const cards = [
          ...own,
          ...(await cardsOfDecisions(
            trx,
            restored.map((one) => one.id),
          )),
        ];
        refuseBeyondScope(scope, cards);
        await trx('decisions').where({ id }).delete();
        const cameOrLeft = own.filter(({ side }) => side === 'right').map(({ guid }) => guid);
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
