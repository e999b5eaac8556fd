import type { Logger } from '../logging/logger';

export interface Task {
  name: string;
  everyMs: number;
  /** Long work checks `stopping` between its steps. */
  run: (stopping: AbortSignal) => Promise<unknown>;
}

/** Runs each task now and then repeatedly, never overlapping itself. Returns the function that stops them all. */
export function schedule(tasks: Task[], logger: Logger): () => Promise<void> {
  const stopping = new AbortController();
  const timers = new Map<Task, NodeJS.Timeout>();
  const runs = new Map<Task, Promise<void>>();
  const failing = new Set<Task>();

  async function attempt(task: Task): Promise<void> {
    try {
      await task.run(stopping.signal);
      if (failing.delete(task)) logger.info({ task: task.name }, 'background task recovered');
    } catch (err) {
      // One line for an outage, not one for each attempt.
      if (!failing.has(task)) logger.error({ task: task.name, err }, 'background task failed');
      failing.add(task);
    }
    if (!stopping.signal.aborted) timers.set(task, setTimeout(start, task.everyMs, task));
  }

  function start(task: Task): void {
    runs.set(task, attempt(task));
  }

  tasks.forEach(start);
  return async () => {
    stopping.abort();
    timers.forEach((timer) => clearTimeout(timer));
    await Promise.all(runs.values());
  };
}
