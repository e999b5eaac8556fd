import { AppError } from '../messages/errors';

export interface BatcherOptions<Item, Result> {
  /** Handles the items all together or not at all, and returns a result for each, in order. */
  run: (items: Item[]) => Promise<Result[]>;
  /** Tells an error that one item may have caused from one that would fail any batch. */
  mayBeOneItem?: (error: unknown) => boolean;
  maxBatch?: number;
  maxWaiting?: number;
}

export interface Batcher<Item, Result> {
  add(item: Item): Promise<Result>;
  waiting(): number;
}

interface Job<Item, Result> {
  item: Item;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/** Gathers what arrives while one batch runs into the next. There is no timer, so a lone item waits for nothing. */
export function createBatcher<Item, Result>(options: BatcherOptions<Item, Result>): Batcher<Item, Result> {
  const { run, mayBeOneItem = () => false, maxBatch = 256, maxWaiting = 2048 } = options;
  const queue: Job<Item, Result>[] = [];
  let running = false;

  async function settle(jobs: Job<Item, Result>[]): Promise<void> {
    try {
      const results = await run(jobs.map((job) => job.item));
      jobs.forEach((job, index) => job.resolve(results[index] as Result));
    } catch (error) {
      if (jobs.length > 1 && mayBeOneItem(error)) {
        const half = jobs.length >> 1;
        await settle(jobs.slice(0, half));
        await settle(jobs.slice(half));
      } else {
        for (const job of jobs) job.reject(error);
      }
    }
  }

  async function drain(): Promise<void> {
    while (queue.length > 0) await settle(queue.splice(0, maxBatch));
    running = false;
  }

  return {
    waiting: () => queue.length,
    add: (item) =>
      new Promise((resolve, reject) => {
        if (queue.length >= maxWaiting) throw new AppError('overloaded');
        queue.push({ item, resolve, reject });
        if (running) return;
        running = true;
        // Starting at the end of this turn of the event loop lets requests that were read together travel together.
        setImmediate(() => void drain());
      }),
  };
}
