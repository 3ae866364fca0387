export type Comparison<Item> = (a: Item, b: Item) => number;

function* mergeTwo<Item>(left: Iterable<Item>, right: Iterable<Item>, compare: Comparison<Item>): Generator<Item> {
  const others = right[Symbol.iterator]();
  try {
    let other = others.next();
    for (const item of left) {
      for (; !other.done && compare(other.value, item) < 0; other = others.next()) yield other.value;
      yield item;
    }
    for (; !other.done; other = others.next()) yield other.value;
  } finally {
    others.return?.();
  }
}

/** Merges sorted runs lazily, in a balanced tree of pairs. */
export function mergeSorted<Item>(runs: readonly Iterable<Item>[], compare: Comparison<Item>): Iterable<Item> {
  if (runs.length <= 1) return runs[0] ?? [];
  const half = runs.length >> 1;
  return mergeTwo(mergeSorted(runs.slice(0, half), compare), mergeSorted(runs.slice(half), compare), compare);
}
