/** The item of a list of exactly one, and otherwise `undefined`. */
export function onlyItem<Item>(items: readonly Item[]): Item | undefined {
  return items.length === 1 ? items[0] : undefined;
}
