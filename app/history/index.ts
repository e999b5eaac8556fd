import type { Connections } from '../../db/connections';
import type { Scope } from '../access/scope';
import type { Keyring } from '../crypto/keyring';
import { takeCheckpoint, type Checkpoint } from './chain/checkpoint';
import { createSealer, type Sealer } from './chain/sealer';
import { verifyLogs, type Verification } from './chain/verify';
import { createRecorder, type Recorder } from './recorder';
import { createRetention, type Retention } from './retention';
import { createHistorySearch, type HistorySearch } from './search';
import type { StaffLog } from './staff-log';
import { readStatistics, type Statistics } from './statistics';

export interface History extends HistorySearch {
  recorder: Recorder;
  sealer: Sealer;
  retention: Retention;
  statistics(scope: Scope, since: Date): Promise<Statistics>;
  /** The chains run through the whole region's rows, so this takes no scope. Its result names rows by id only. */
  verify(checkpoint?: Checkpoint, stopping?: AbortSignal): Promise<Verification>;
  checkpoint(): Promise<string>;
}

export function createHistory(db: Connections, keyring: Keyring, staffLog: StaffLog, retentionDays: number): History {
  const sealer = createSealer(db.service, keyring);
  return {
    ...createHistorySearch(db.console, keyring),
    recorder: createRecorder(db.dedicated.history, keyring),
    sealer,
    retention: createRetention(db.service, keyring, staffLog, retentionDays),
    statistics: (scope, since) => readStatistics(db.console, scope, since),
    verify: (checkpoint, stopping) => verifyLogs(db.bulk, keyring, checkpoint, stopping),
    checkpoint: () => sealer.seal().then(() => takeCheckpoint(db.console)),
  };
}
