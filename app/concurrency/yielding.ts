import { setImmediate as nextTurn } from 'node:timers/promises';

/** About half a millisecond of formatting or hashing. */
const ITEMS_PER_TURN = 50;

/** Yields a list in slices and frees the event loop between them, so that long work does not delay token requests. */
export async function* inSmallBatches<Item>(items: readonly Item[]): AsyncGenerator<Item[]> {
  for (let first = 0; first < items.length; first += ITEMS_PER_TURN) {
    yield items.slice(first, first + ITEMS_PER_TURN);
    await nextTurn();
  }
}
