import { setImmediate as nextTurn } from 'node:timers/promises';

/** About half a millisecond of formatting or hashing. */
const ITEMS_PER_TURN = 50;

/** Hands out a list a little at a time, and lets waiting token requests go between. With none, it costs nothing. */
export async function* inSmallBatches<Item>(items: readonly Item[]): AsyncGenerator<Item[]> {
  for (let first = 0; first < items.length; first += ITEMS_PER_TURN) {
    yield items.slice(first, first + ITEMS_PER_TURN);
    await nextTurn();
  }
}
