import { message, type Text } from '../../messages';
import type { Row } from '../engines/engine';
import type { SourceField } from './columns';

export type HostRow = Partial<Record<SourceField, string>>;

/** All the rows that a host has for one key. */
export interface HostCard {
  key: string;
  rows: HostRow[];
  /** Why the host cannot give them. They then say at most whether the card is closed. */
  unreadable?: Text;
}

const LONGEST_KEY = 600;
const SHOWN_OF_A_BAD_KEY = 40;

/** Each row has the key, and then the fields. */
export function cardsOf(rows: Row[], fields: SourceField[]): HostCard[] {
  const cards = new Map<string, HostCard>();
  for (const cells of rows) {
    const key = cells[0];
    if (typeof key !== 'string') continue;
    const row: HostRow = {};
    fields.forEach((field, index) => (row[field] = cells[index + 1] ?? ''));
    const card = cards.get(key);
    if (card) card.rows.push(row);
    else cards.set(key, { key, rows: [row] });
  }
  return [...cards.values()];
}

/** A key that we could not store or index is shortened, so that its card can be listed for the clinic. */
export function withStorableKey(card: HostCard): HostCard {
  if (card.key.length <= LONGEST_KEY && !card.key.includes('\0')) return card;
  const key = `${card.key.slice(0, SHOWN_OF_A_BAD_KEY).replaceAll('\0', ' ')}…`;
  return { key, rows: [], unreadable: message('sources.badKey', { length: LONGEST_KEY }) };
}
