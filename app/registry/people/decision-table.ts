import type { Knex } from 'knex';
import { theOnly } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import type { DecidedCard, DecisionKind } from '../rules/decisions';

export interface DecisionRow {
  id: number;
  kind: DecisionKind;
  actor: string;
  decided_at: Date;
  /** A later decision that contradicts this one. */
  overruled_by: number | null;
}

declare module 'knex/types/tables' {
  interface Tables {
    decisions: DecisionRow;
    decision_cards: {
      decision_id: number;
      card: Guid;
      side: DecidedCard['side'];
      identity: string | null;
      set_aside: boolean;
    };
  }
}

/** The `cards` of a `ClerkDecision`, beside a row of `decisions`. */
export const DECIDED_CARDS = `(
  select json_agg(json_build_object('guid', card, 'side', side, 'identity', identity, 'setAside', set_aside) order by card)
  from decision_cards where decision_id = id) as cards`;

/** The standing decisions that name any card in an array. */
export const decisionsAbout = (cards: string): string => `
  select id, kind, ${DECIDED_CARDS} from decisions
  where overruled_by is null and id in (select decision_id from decision_cards where card = any(${cards}))`;

/** A merge is contradicted by a decision that parts two of its cards, and the other way round. */
const OVERRULE = `
  update decisions d set overruled_by = :id where overruled_by is null and (kind = 'same') <> :same and id in (
    select old.decision_id from decision_cards old join decision_cards new using (card)
    where new.decision_id = :id and old.decision_id <> :id and case when :same then true else old.side <> 'seen' end
    group by old.decision_id having count(distinct case when :same then old.side else new.side end) > 1
  )`;

/** Stores a decision in place of those that it contradicts, and returns its id. It changes no card. */
export async function insertDecision(
  trx: Knex.Transaction,
  decision: Pick<DecisionRow, 'kind' | 'actor'> & { decided_at?: Date },
  cards: readonly DecidedCard[],
): Promise<number> {
  const { id } = theOnly(await trx('decisions').insert(decision).returning('id'));
  const rows = cards.map(({ guid, side, identity }) => ({
    decision_id: id,
    card: guid,
    side,
    identity: identity && JSON.stringify(identity),
  }));
  await trx.batchInsert('decision_cards', rows);
  await trx.raw(OVERRULE, { id, same: decision.kind === 'same' });
  return id;
}
