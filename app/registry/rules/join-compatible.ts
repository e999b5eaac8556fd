import { components, pairsOf, type Edge } from '../../collections/graph';
import { indexBy } from '../../collections/group-by';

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
    const fitsRivalOf = (node: Node, other: Node): boolean =>
      [...rivalsOf(other)].some((rival) => neighboursOf(node).has(rival));
    const firm = inside.filter(([one, other]) => !fitsRivalOf(one, other) && !fitsRivalOf(other, one));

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
