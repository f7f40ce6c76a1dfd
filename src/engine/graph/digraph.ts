/**
 * The strongly connected components reachable from `roots`, each after those that it points to. It is iterative, so a
 * long chain cannot overflow the stack.
 */
export function components<T>(roots: Iterable<T>, edgesOf: (vertex: T) => readonly T[]): T[][] {
  interface Visit {
    readonly vertex: T;
    readonly index: number;
    readonly edges: readonly T[];
    lowest: number;
    nextEdge: number;
    open: boolean;
  }
  const visits = new Map<T, Visit>();
  const unassigned: Visit[] = [];
  const trail: Visit[] = [];
  const found: T[][] = [];

  const enter = (vertex: T): void => {
    const visit = { vertex, index: visits.size, edges: edgesOf(vertex), lowest: visits.size, nextEdge: 0, open: true };
    visits.set(vertex, visit);
    unassigned.push(visit);
    trail.push(visit);
  };

  for (const root of roots) {
    if (!visits.has(root)) enter(root);
    for (let visit = trail.at(-1); visit; visit = trail.at(-1)) {
      const next = visit.edges[visit.nextEdge++];
      if (next !== undefined) {
        const seen = visits.get(next);
        if (!seen) enter(next);
        else if (seen.open) visit.lowest = Math.min(visit.lowest, seen.index);
        continue;
      }
      trail.pop();
      const caller = trail.at(-1);
      if (caller) caller.lowest = Math.min(caller.lowest, visit.lowest);
      if (visit.lowest !== visit.index) continue;
      const members = unassigned.splice(unassigned.lastIndexOf(visit));
      for (const member of members) member.open = false;
      found.push(members.map((member) => member.vertex));
    }
  }
  return found;
}

/** The roots and all that they lead to. */
export function closure<T>(roots: Iterable<T>, edgesOf: (vertex: T) => Iterable<T>): Set<T> {
  const reached = new Set(roots);
  for (const vertex of reached) for (const next of edgesOf(vertex)) reached.add(next);
  return reached;
}

/** A shortest way from `start` back to itself, staying inside one component. */
export function shortestCycle<T>(start: T, component: ReadonlySet<T>, edgesOf: (vertex: T) => readonly T[]): T[] {
  const cameFrom = new Map<T, T | undefined>([[start, undefined]]);
  for (const vertex of cameFrom.keys()) {
    for (const next of edgesOf(vertex)) {
      if (next === start) {
        const cycle: T[] = [];
        for (let step: T | undefined = vertex; step !== undefined; step = cameFrom.get(step)) cycle.push(step);
        return cycle.reverse();
      }
      if (component.has(next) && !cameFrom.has(next)) cameFrom.set(next, vertex);
    }
  }
  return [start];
}
