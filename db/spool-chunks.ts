/** Whole groups, some hundreds of items at a time. A group of more than `most` comes in parts of that size. */
export type Chunks<Item> = AsyncGenerator<[Item, ...Item[]][]>;

/** Items in the order of their groups. */
export type Sorted<Item> = [group: unknown, item: Item][];

/** Few enough for a chunk's objects to die young, which costs the garbage collector little. */
const CHUNK = 250;

export async function* inWholeGroups<Item>(
  most: number,
  sorted: AsyncIterable<Sorted<Item>> | Sorted<Item>[],
): Chunks<Item> {
  let chunk: [Item, ...Item[]][] = [];
  let size = 0;
  let lastGroup: unknown;
  for await (const some of sorted) {
    for (const [group, item] of some) {
      const last = chunk.at(-1);
      if (last && group === lastGroup && last.length < most) last.push(item);
      else if (size < CHUNK) chunk.push([item]);
      else {
        yield chunk;
        [chunk, size] = [[[item]], 0];
      }
      lastGroup = group;
      size++;
    }
  }
  if (size > 0) yield chunk;
}
