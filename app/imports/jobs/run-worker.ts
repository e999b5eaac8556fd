import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Logger } from '../../logging/logger';
import type { WorkerFailure, WorkOrder } from './worker';

/** Runs one job in a child process and tells whether it came to its end, which a refusal of the file is too. */
export async function runWorker(order: WorkOrder, logger: Logger, stopping: AbortSignal): Promise<boolean> {
  if (stopping.aborted) return false;
  const worker = fork(require.resolve('./worker'), { stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  const kill = (): void => void worker.kill();
  let failure: WorkerFailure | undefined;
  worker.once('message', (message: WorkerFailure) => (failure = message));
  stopping.addEventListener('abort', kill);
  worker.send(order);

  // Unlike 'exit', 'close' comes after the worker's last message.
  const closed = once(worker, 'close').finally(() => stopping.removeEventListener('abort', kill));
  const [exitCode, signal] = (await closed) as [number | null, string | null];
  // The refusal is already in the job's record, and by now the user may have started the job again.
  if (exitCode === 0 || failure?.badInput) return true;
  if (!worker.killed) {
    const err = failure && Object.assign(new Error(), failure);
    logger.error({ err, exitCode, signal, importId: order.job.id }, 'the import worker failed');
  }
  return false;
}
