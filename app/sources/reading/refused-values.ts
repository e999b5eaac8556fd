// A host refuses a whole statement for one value that it cannot take, whether we sent it or a row holds it.
import { HostError } from '../engines/host-error';

export function unlessValueRefused<Result>(
  work: Promise<Result>,
  instead: (error: HostError) => Promise<Result> | Result,
): Promise<Result> {
  return work.catch((error: unknown) => {
    if (error instanceof HostError && error.failure === 'value') return instead(error);
    throw error;
  });
}

/** Reads for all the values together, or else for each half, until the one that is refused stands `alone`. */
export async function inHalves<Value, Item>(
  values: readonly Value[],
  read: (values: readonly Value[]) => Promise<Item[]>,
  alone: (value: Value, error: HostError) => Promise<Item[]> | Item[],
): Promise<Item[]> {
  const [first] = values;
  if (first === undefined) return [];
  return unlessValueRefused(read(values), async (error) => {
    if (values.length === 1) return alone(first, error);
    const half = values.length >> 1;
    const start = await inHalves(values.slice(0, half), read, alone);
    return [...start, ...(await inHalves(values.slice(half), read, alone))];
  });
}
