import { groupBy, indexBy } from './group-by';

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

/** Divides items into groups, so that any two with a link in common are in one group. */
export function linkedGroups<Item>(items: readonly Item[], linksOf: (item: Item) => Iterable<unknown>): Item[][] {
  return components(items, edgesWithin(indexBy(items, linksOf).values()));
}
