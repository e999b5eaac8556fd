/** Regroups the chunks of a sorted result, so that rows with one key are never divided between two of them. */
export async function* inWholeRuns<Row>(
  chunks: AsyncIterable<Row[]>,
  keyOf: (row: Row) => unknown,
): AsyncGenerator<[Row, ...Row[]][]> {
  let unfinished: [Row, ...Row[]] | undefined;
  for await (const rows of chunks) {
    const finished: [Row, ...Row[]][] = [];
    for (const row of rows) {
      if (unfinished && keyOf(unfinished[0]) === keyOf(row)) {
        unfinished.push(row);
      } else {
        if (unfinished) finished.push(unfinished);
        unfinished = [row];
      }
    }
    yield finished;
  }
  if (unfinished) yield [unfinished];
}
