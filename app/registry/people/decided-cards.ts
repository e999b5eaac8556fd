import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import { cardsByGuid, loadRuleContext } from '../cards/queries';
import { withoutRewritten, type ClerkDecision, type DecidedCard } from '../rules/decisions';
import { DECIDED_CARDS, type DecisionRow } from './decision-table';

/** A decision with the cards that it is still about. */
export interface DecidedCards extends Record<'left' | 'right' | 'cards', Card[]> {
  row: DecisionRow;
}

const NAMING = `
  select *, ${DECIDED_CARDS} from decisions
  where id in (select decision_id from decision_cards where card = any(:guids)) order by id desc`;

/** The decisions that have any of the cards on a side, overruled ones too, newest first. */
export async function decisionsNaming(db: Knex, guids: readonly Guid[], today: string): Promise<DecidedCards[]> {
  const rows = await select<DecisionRow & ClerkDecision>(db, NAMING, { guids: [...guids] });
  if (rows.length === 0) return [];
  const stored = await cardsByGuid(
    db,
    rows.flatMap(({ cards }) => cards.map(({ guid }) => guid)),
  );
  const context = await loadRuleContext(db, today);
  const cardsOf = (decided: DecidedCard[]): Card[] => decided.flatMap(({ guid }) => stored.get(guid) ?? []);
  return rows.flatMap((row) => {
    const { cards } = withoutRewritten(row, (guid) => stored.get(guid), context);
    if (!cards.some(({ guid, side }) => side !== 'seen' && guids.includes(guid))) return [];
    const onSide = (wanted: DecidedCard['side']): Card[] => cardsOf(cards.filter(({ side }) => side === wanted));
    return { row, left: onSide('left'), right: onSide('right'), cards: cardsOf(row.cards) };
  });
}
