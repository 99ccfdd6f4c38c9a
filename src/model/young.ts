/**
 * V8 watches what each literal in the code makes. If most of it is alive at one collection, as in a burst of snapshots,
 * all that the literal makes from then on goes to the old heap, and a feed costs up to twice as much for good.
 * A list of arguments is exempt, and so are copies, instances of classes and the empty object literal.
 */
export function listOf<T extends unknown[]>(...items: T): T {
  return items;
}
