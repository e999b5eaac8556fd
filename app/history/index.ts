import type { Connections } from '../../db/connections';
import { WHOLE_REGION, type Scope } from '../access/scope';
import type { Keyring } from '../crypto/keyring';
import { takeCheckpoint, type Checkpoint } from './chain/checkpoint';
import { createSealer, type Sealer } from './chain/sealer';
import { verifyLogs, type Verification } from './chain/verify';
import type { HistoryRow } from './entry';
import type { Slice } from './search-queries';
import type { HistoryFilter } from './filter';
import { createRecorder, type Recorder } from './recorder';
import { createRetention, type Retention } from './retention';
import { createHistorySearch, type HistorySearch } from './search';
import type { StaffLog } from './staff-log';
import { readStatistics, type Statistics } from './statistics';

export interface History extends HistorySearch {
  recorder: Recorder;
  sealer: Sealer;
  retention: Retention;
  statistics: ((scope: Scope, since: Date) => Promise<Statistics>) & {
    /** @deprecated Pass a scope. */
    byApplication(since: Date): Promise<Statistics['byApplication']>;
  };
  find(scope: Scope, filter: HistoryFilter, slice: Slice): Promise<HistoryRow[]>;
  /** @deprecated Pass a scope. */
  find(filter: { applicationId?: number }, slice: Slice): Promise<HistoryRow[]>;
  /** The chains run through the whole region's rows, so this takes no scope. Its result names rows by id only. */
  verify(checkpoint?: Checkpoint, stopping?: AbortSignal): Promise<Verification>;
  checkpoint(): Promise<string>;
}

export function createHistory(db: Connections, keyring: Keyring, staffLog: StaffLog, retentionDays: number): History {
  const sealer = createSealer(db.service, keyring);
  const search = createHistorySearch(db.console, keyring);
  return {
    ...search,
    async find(...given: object[]) {
      if (given.length === 3) return search.find(...(given as [Scope, HistoryFilter, Slice]));
      return search.find(WHOLE_REGION, ...(given as [HistoryFilter, Slice]));
    },
    recorder: createRecorder(db.dedicated.history, keyring),
    sealer,
    retention: createRetention(db.service, keyring, staffLog, retentionDays),
    statistics: Object.assign((scope: Scope, since: Date) => readStatistics(db.console, scope, since), {
      byApplication: async (since: Date) => (await readStatistics(db.console, WHOLE_REGION, since)).byApplication,
    }),
    verify: (checkpoint, stopping) => verifyLogs(db.bulk, keyring, checkpoint, stopping),
    checkpoint: () => sealer.seal().then(() => takeCheckpoint(db.console)),
  };
}
