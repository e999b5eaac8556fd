import { basename } from 'node:path';
import type { Connections } from '../../../db/connections';
import { WHOLE_REGION } from '../../access/scope';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Guid } from '../../identifiers/guid';
import { InputError } from '../../messages/errors';
import type { Logger } from '../../logging/logger';
import { message } from '../../messages';
import { inTransaction, loadFile, withFile, type OpenFile } from '../import-file';
import type { ImportKind, ImportOptions, Listener, Summary } from '../report';
import { sweepScratchFolders, withScratchFolder } from '../scratch-folders';
import type { Job } from './job';
import { readRejections, type Rejection } from './rejections';
import { findToRevert, readLeftovers, runRevert, type RevertReport } from './revert';
import { runJob } from './run';
import { runWorker } from './run-worker';
import { createJob, markInterrupted, updateJob, withHeartbeat } from './store';
import { sweepJobs } from './sweep';
import { storeUpload } from './uploads';
import type { WorkOrder } from './worker';

export interface Imports {
  /** Imports a file of this machine, here and now. A dry run leaves no record. */
  fromFile(
    actor: Actor,
    kind: ImportKind,
    path: string,
    options: ImportOptions,
    listen: (file: OpenFile) => Listener,
  ): Promise<Summary>;
  /** Stores a file, starts checking it in the background, and returns the job's id. */
  upload(
    actor: Actor,
    kind: ImportKind,
    fileName: string,
    file: AsyncIterable<Buffer>,
    options: ImportOptions,
  ): Promise<number>;
  /** Checks a stored file again with other options, or applies it, in the background. */
  resume(actor: Actor, id: number, options: ImportOptions): Promise<void>;
  cancel(id: number): Promise<void>;
  /** Undoes an import, here and now. */
  revert(actor: Actor, which: number | 'last', options?: { dryRun?: boolean }): Promise<RevertReport>;
  /** Undoes an import in the background. */
  startRevert(actor: Actor, id: number): Promise<void>;
  /** The cards or ЛПУ that an import's revert left as they were. */
  leftovers(id: number, offset: number, limit: number): Promise<Guid[]>;
  get(id: number): Promise<Job | undefined>;
  list(offset: number, limit: number): Promise<Job[]>;
  rejections(id: number, afterLine: number, limit: number): Promise<Rejection[]>;
  sweep: () => Promise<void>;
  /** Ends this node's background jobs, which leaves the registry as it was. */
  stop(): Promise<void>;
}

interface Dependencies {
  db: Connections;
  staffLog: StaffLog;
  logger: Logger;
  appSecret: string;
  timeZone: string;
}

const MAX_WORKERS = 3;
const NOT_WAITING = message('import.notWaiting');
const TOO_MANY = message('import.tooMany');

export function createImports({ db, staffLog, logger, appSecret, timeZone }: Dependencies): Imports {
  const stopping = new AbortController();
  const running = new Set<Promise<void>>();
  let starting = 0;
  const get = (id: number): Promise<Job | undefined> => db.console('imports').where({ id }).first();

  async function supervise(task: WorkOrder['task'], actor: Actor, id: number): Promise<void> {
    const job = await get(id);
    if (!job) return;
    await withScratchFolder(async (folder) => {
      const order = { task, job, actor, folder, appSecret, timeZone, database: await db.address() };
      // This changes nothing if the worker lived to record the failure itself.
      if (!(await runWorker(order, logger, stopping.signal)))
        await markInterrupted(db.service('imports').where({ id }));
    });
    await sweepJobs(db.service);
  }

  function inBackground(task: WorkOrder['task'], actor: Actor, id: number): void {
    const done: Promise<void> = supervise(task, actor, id)
      .catch((err: unknown) => logger.error({ err, importId: id }, 'could not run an import'))
      .finally(() => running.delete(done));
    running.add(done);
  }

  /** A job has its place from the first moment, also while its file is still arriving. */
  async function withPlace<Result>(begin: () => Promise<Result>): Promise<Result> {
    if (running.size + starting >= MAX_WORKERS) throw new InputError(TOO_MANY);
    starting++;
    return begin().finally(() => starting--);
  }

  async function start(actor: Actor, id: number, options: ImportOptions, from: Job['status']): Promise<void> {
    const status = options.dryRun ? 'checking' : 'applying';
    if (!(await updateJob(db.console, id, { status, options, progress: null, error: null }, [from])))
      throw new InputError(NOT_WAITING);
    inBackground('import', actor, id);
  }

  return {
    get,
    list: async (offset, limit) => db.console('imports').orderBy('id', 'desc').offset(offset).limit(limit),
    rejections: (id, afterLine, limit) => readRejections(db.console, id, afterLine, limit),
    revert: (actor, which, { dryRun } = {}) => runRevert(db.bulk, which, { actor, staffLog, timeZone }, dryRun),
    leftovers: (id, offset, limit) => readLeftovers(db.console, id, offset, limit),
    sweep: () => sweepJobs(db.service).then(sweepScratchFolders),

    async fromFile(actor, kind, path, options, listen) {
      if (options.dryRun) {
        return withFile(kind, path, options, (file) => {
          const run = { actor, scope: WHOLE_REGION, options, staffLog, timeZone, listener: listen(file) };
          return inTransaction(db.bulk, (trx) => loadFile(trx, file, run));
        });
      }
      const id = await createJob(db.console, actor, kind, basename(path), 'applying');
      const job = { id, kind, file_name: basename(path), options };
      const summary = runJob(db, staffLog, { job, actor, timeZone, listen, fetch: () => Promise.resolve(path) });
      return summary.finally(() => sweepJobs(db.service).catch(() => undefined));
    },

    upload: (actor, kind, fileName, file, options) =>
      withPlace(async () => {
        const id = await createJob(db.console, actor, kind, fileName, 'uploading');
        try {
          await withHeartbeat(db.service, id, () => storeUpload(db.console, id, file));
        } catch (error) {
          await db.console('imports').where({ id }).delete();
          throw error;
        }
        await start(actor, id, { ...options, dryRun: true }, 'uploading');
        return id;
      }),

    resume: (actor, id, options) => withPlace(() => start(actor, id, options, 'checked')),

    startRevert: (actor, id) =>
      withPlace(async () => {
        await findToRevert(db.console, id);
        const started = await updateJob(db.console, id, { status: 'reverting', error: null }, ['done']);
        if (!started) throw new InputError(message('revert.underWay'));
        inBackground('revert', actor, id);
      }),

    async cancel(id) {
      if (!(await updateJob(db.console, id, { status: 'cancelled' }, ['checked']))) throw new InputError(NOT_WAITING);
      await sweepJobs(db.console);
    },

    async stop() {
      stopping.abort();
      await Promise.all(running);
    },
  };
}
