// The program that checks or applies one uploaded file, or reverts an import. It is a process of its own, so that parsing takes neither the
// event loop nor the memory of the one that issues tokens.
import { rmSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { join } from 'node:path';
import type { ServerAddress } from '../../../db/address';
import { createConnections } from '../../../db/connections';
import type { Actor } from '../../history/staff-actions';
import { createStaffLog } from '../../history/staff-log';
import { createKeyring } from '../../crypto/keyring';
import { errorCode, errorMessage, InputError } from '../../messages/errors';
import { expectShortLivedObjects } from '../short-lived-objects';
import type { Job } from './job';
import { rejectionSaver } from './rejections';
import { revertInBackground } from './revert';
import { runJob } from './run';
import { fetchUpload } from './uploads';

/** Sent over the private channel, since arguments and the environment can be read by others. */
export interface WorkOrder {
  task: 'import' | 'revert';
  job: Job;
  actor: Actor;
  folder: string;
  database: ServerAddress;
  appSecret: string;
  timeZone: string;
}

/** Why the worker failed. It has no log of its own, so it sends this to the server. */
export interface WorkerFailure {
  message: string;
  code?: string;
  stack?: string;
  /** The file was at fault, which the person who uploaded it has been told. */
  badInput: boolean;
}

async function work({ task, job, actor, folder, database, appSecret, timeZone }: WorkOrder): Promise<void> {
  const db = createConnections(() => Promise.resolve(database));
  const staffLog = createStaffLog(db.service, createKeyring(appSecret));
  if (task === 'revert') return revertInBackground(db, job.id, { actor, staffLog, timeZone });

  const path = join(folder, 'upload');
  await db.bulk('import_rejections').where({ import_id: job.id }).delete();
  await runJob(db, staffLog, {
    job,
    actor,
    timeZone,
    fetch: () => fetchUpload(db.service, job.id, path).then(() => path),
    listen: (file) => ({
      progress: () => undefined,
      warned: () => undefined,
      rejected: rejectionSaver(db.service, job.id, file),
    }),
  });
}

function reportAndExit(error: unknown): void {
  const failure: WorkerFailure = {
    message: errorMessage(error),
    code: errorCode(error),
    stack: error instanceof Error ? error.stack : undefined,
    badInput: error instanceof InputError,
  };
  process.send?.(failure, () => process.exit(1));
}

process.once('message', (order: WorkOrder) => {
  setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
  expectShortLivedObjects();
  process.once('disconnect', () => {
    // The server has gone, and with it whoever would have cleaned up.
    rmSync(order.folder, { recursive: true, force: true });
    process.exit(1);
  });
  work(order).then(() => process.exit(0), reportAndExit);
});
