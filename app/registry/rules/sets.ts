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

export function theOnlyOne<Item>(items: readonly Item[]): Item | undefined {
  return items.length === 1 ? items[0] : undefined;
}

export type Edge<Node> = readonly [Node, Node];

export function* pairsOf<Item>(items: readonly Item[]): Generator<Edge<Item>> {
  for (const [place, one] of items.entries()) {
    for (let next = place + 1; next < items.length; next++) yield [one, items[next] as Item];
  }
}

/** The fewest edges that connect the items of each list. */
export function edgesWithin<Item>(lists: Iterable<readonly Item[]>): Edge<Item>[] {
  const edges: Edge<Item>[] = [];
  for (const list of lists) {
    for (let next = 1; next < list.length; next++) edges.push([list[0] as Item, list[next] as Item]);
  }
  return edges;
}

/** The connected components of a graph, each in the order of `nodes`. */
export function components<Node>(nodes: readonly Node[], edges: readonly Edge<Node>[]): Node[][] {
  if (edges.length === 0) return nodes.map((node) => [node]);
  const parents = new Map<Node, Node>();
  function rootOf(node: Node): Node {
    let root = node;
    for (let parent = parents.get(root); parent !== undefined; parent = parents.get(root)) root = parent;
    if (root !== node) parents.set(node, root);
    return root;
  }
  for (const [one, other] of edges) {
    const [root, joining] = [rootOf(one), rootOf(other)];
    if (root !== joining) parents.set(joining, root);
  }
  return groupBy(nodes, rootOf);
}

/**
 * Joins nodes along the edges, but never two that are `incompatible`, not even through others. A node that could go
 * with either of two such nodes goes with neither. The result does not depend on the order of nodes or edges.
 */
export function joinCompatible<Node>(
  nodes: readonly Node[],
  edges: readonly Edge<Node>[],
  incompatible: (one: Node, other: Node) => boolean,
  mostCompared: number,
): Node[][] {
  const usable = edges.filter(([one, other]) => one !== other && !incompatible(one, other));
  const edgesOf = indexBy(usable, (edge) => edge);

  return components(nodes, usable).flatMap((component) => {
    if (component.length <= 2) return [component];
    if (component.length > mostCompared) return component.map((node) => [node]);
    const clashes = [...pairsOf(component)].filter(([one, other]) => incompatible(one, other));
    if (clashes.length === 0) return [component];

    const inside = component.flatMap((node) => edgesOf.get(node)?.filter(([from]) => from === node) ?? []);
    const [neighboursOf, rivalsOf] = [adjacency(inside), adjacency(clashes)];
    const isTorn = (node: Node, towards: Node): boolean =>
      [...rivalsOf(towards)].some((rival) => neighboursOf(node).has(rival));
    const firm = inside.filter(([one, other]) => !isTorn(one, other) && !isTorn(other, one));

    // A longer chain may still lead from one side to the other. Its links hold only between nodes with equal rivals.
    return components(component, firm).flatMap((part) => {
      const rivalsKey = new Map(part.map((node) => [node, part.map((other) => +rivalsOf(node).has(other)).join('')]));
      const holding = firm.filter(([one, other]) => rivalsKey.has(one) && rivalsKey.get(one) === rivalsKey.get(other));
      return components(part, holding);
    });
  });
}

function adjacency<Node>(edges: readonly Edge<Node>[]): (node: Node) => ReadonlySet<Node> {
  const adjacent = new Map<Node, Set<Node>>();
  for (const [one, other] of edges) {
    adjacent.set(one, (adjacent.get(one) ?? new Set<Node>()).add(other));
    adjacent.set(other, (adjacent.get(other) ?? new Set<Node>()).add(one));
  }
  return (node) => adjacent.get(node) ?? new Set();
}
