import { createHash } from 'node:crypto';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import { REVIEW_KINDS, type ReviewKind, type ReviewQuestion } from '../rules/review';

/** A row of `review_items`, the clerks' queue. */
export interface ItemRow {
  id: string;
  kind: ReviewKind;
  /** The kind's place in `REVIEW_KINDS`. Unlike the kind, it is indexed. */
  urgency: number;
  first_card: Guid | undefined;
  left_cards: Guid[];
  right_cards: Guid[];
  lpu_ids: number[];
}

/** An item shows this many cards of a side at the most, and a decision names those. */
const MOST_CARDS_OF_A_SIDE = 200;

export function itemRow({ key, kind, left, right, affected }: ReviewQuestion): ItemRow {
  const guids = (cards: Card[]): Guid[] => cards.slice(0, MOST_CARDS_OF_A_SIDE).map(({ guid }) => guid);
  return {
    id: createHash('sha256').update(key).digest('hex').slice(0, 32),
    kind,
    urgency: REVIEW_KINDS.indexOf(kind),
    first_card: left[0]?.guid,
    left_cards: guids(left),
    right_cards: guids(right),
    lpu_ids: [...new Set(affected.map((card) => card.lpuId))],
  };
}
