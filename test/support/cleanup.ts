const pending = [];

/** Runs when the current test ends, or the suite if it was called from `perSuite`. The last one runs first. */
export function defer(cleanup) {
  pending.push(cleanup);
}

export async function cleanUp(cleanups = pending.splice(0)) {
  const failures = [];
  for (const cleanup of cleanups.reverse()) await (async () => cleanup())().catch((error) => failures.push(error));
  if (failures.length > 0) throw failures[0];
}

/** Sets something up once for all the tests of a `describe`. */
export function perSuite(setUp) {
  let own = [];
  before(async function () {
    try {
      await setUp.call(this);
    } finally {
      own = pending.splice(0);
    }
  });
  after(() => cleanUp(own));
}
