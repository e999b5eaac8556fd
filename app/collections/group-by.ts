/** The items under each of their keys, in their own order. */
export function indexBy<Item, Key>(items: Iterable<Item>, keysOf: (item: Item) => Iterable<Key>): Map<Key, Item[]> {
  const index = new Map<Key, Item[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      const list = index.get(key);
      if (!list) index.set(key, [item]);
      else if (list.at(-1) !== item) list.push(item);
    }
  }
  return index;
}

export function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => unknown): Item[][] {
  return [...indexBy(items, (item) => [keyOf(item)]).values()];
}
