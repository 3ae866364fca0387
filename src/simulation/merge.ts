/** Merges sorted streams into one, reading no more than one item ahead in each. */
export function* mergeSorted<T>(streams: readonly Iterator<T>[], compare: (a: T, b: T) => number): Generator<T> {
  const heads = streams.flatMap((stream) => {
    const first = stream.next();
    return first.done ? [] : [{ stream, item: first.value }];
  });
  while (heads.length > 0) {
    const earliest = heads.reduce((best, head) => (compare(head.item, best.item) < 0 ? head : best));
    yield earliest.item;
    const next = earliest.stream.next();
    if (next.done) heads.splice(heads.indexOf(earliest), 1);
    else earliest.item = next.value;
  }
}
