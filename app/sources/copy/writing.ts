import type { Knex } from 'knex';
import type { StaffLog } from '../../history/staff-log';
import { message } from '../../messages';
import { AppError } from '../../messages/errors';
import { lockRegistry } from '../../registry/changes/lock';
import type { LoadOptions } from '../../registry/loading/load';
import type { LpuIndex } from '../../registry/lpus/lpu';
import type { Clock } from '../../time/clock';
import type { CardMapper } from '../reading/mapper';
import type { HostReader } from '../reading/reader';
import type { Source } from '../source';

export type RegistryOptions = Pick<LoadOptions, 'actor' | 'staffLog' | 'scope' | 'today' | 'dryRun'> & {
  sourceId: number;
};

/** Runs `work` in a transaction that may change the host's cards, and no others. */
export type Transact = <Result>(
  work: (trx: Knex.Transaction, options: RegistryOptions) => Promise<Result>,
) => Promise<Result>;

/** What it takes to bring our copy of one host up to date, for a sweep and for a request alike. */
export interface Copy {
  db: Knex;
  clock: Clock;
  lpus: LpuIndex;
  source: Source;
  mapper: CardMapper;
  reader: HostReader;
  transact: Transact;
}

/** The source was changed or removed, or the process is stopping. It says nothing about the host. */
export class Interrupted extends AppError {
  constructor() {
    super('badRequest', message('sources.interrupted'));
  }
}

interface Options {
  staffLog: StaffLog;
  clock: Clock;
  /** An import may hold the registry for minutes. Past this the transaction fails with a lock timeout. */
  lockWithinMs: number;
  dryRun?: boolean;
}

export function transactor(db: Knex, source: Source, { host }: CardMapper, options: Options): Transact {
  const { staffLog, clock, lockWithinMs, dryRun } = options;
  return (work) =>
    db.transaction(async (trx) => {
      await trx.raw(`set local lock_timeout = ${lockWithinMs}`);
      if (!dryRun) await lockRegistry(trx);
      // What was read under earlier settings may be from another database.
      const current = await trx('sources').where({ id: source.id, revision: source.revision }).first('id');
      if (!current) throw new Interrupted();
      const lpuIds = await trx('lpus').where({ host_id: host.id }).pluck('id');
      return work(trx, {
        actor: { source: 'service', name: `source ${host.name}` },
        staffLog,
        sourceId: source.id,
        scope: { lpuIds },
        today: clock.dayOf(new Date()),
        dryRun,
      });
    });
}
