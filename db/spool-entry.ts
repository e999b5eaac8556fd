import type { CopyValue } from './copy';

/** In the table each of these is a column of text, beside the entry's `place`. */
export interface SpoolEntry<Item> {
  item: Item;
  /** For `groups`: the items with one `batch` are a group, sorted by `ordering`. */
  batch?: string;
  ordering?: string;
  /** For the other ways of reading. No key may hold a space. */
  keys?: readonly string[];
  tag?: string;
}

/** How an item is stored. `content` is a part of it that statements can compare. */
export interface Codec<Item> {
  write(item: Item): [item: string, content: string];
  read: (item: string, content: string) => Item;
}

export const AS_JSON: Codec<unknown> = {
  write: (item) => [JSON.stringify(item), ''],
  read: (item) => JSON.parse(item) as unknown,
};

export type StoredEntry = Record<keyof SpoolEntry<unknown> | 'content', string>;

export function storedEntry<Item>(entry: SpoolEntry<Item>, codec: Codec<Item>): StoredEntry {
  const { batch = '', ordering = '', keys = [], tag = '' } = entry;
  const [item, content] = codec.write(entry.item);
  return { batch, ordering, keys: keys.join(' '), tag, item, content };
}

export function rowOf(place: number, { batch, ordering, keys, tag, item, content }: StoredEntry): CopyValue[] {
  return [place, batch, ordering, keys, tag, item, content];
}

export const SPOOL_COLUMNS = `(place integer, batch text collate "C", ordering text collate "C", keys text collate "C",
  tag text collate "C", item text, content text collate "C")`;
