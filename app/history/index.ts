import type { Connections } from '../../db/connections';
import type { Keyring } from '../crypto/keyring';
import { takeCheckpoint, type Checkpoint } from './chain/checkpoint';
import { createRetention, type Retention } from './chain/retention';
import { createSealer, type Sealer } from './chain/sealer';
import { verifyLogs, type Verification } from './chain/verify';
import { createRecorder, type Recorder } from './recorder';
import { createHistorySearch, type HistorySearch } from './search';
import type { StaffLog } from './staff-log';
import { createStatistics, type Statistics } from './statistics';

export interface History extends HistorySearch {
  recorder: Recorder;
  statistics: Statistics;
  sealer: Sealer;
  retention: Retention;
  verify(checkpoint?: Checkpoint, stopping?: AbortSignal): Promise<Verification>;
  checkpoint(): Promise<string>;
}

export function createHistory(db: Connections, keyring: Keyring, staffLog: StaffLog, retentionDays: number): History {
  const sealer = createSealer(db.service, keyring);
  return {
    ...createHistorySearch(db.console, keyring),
    recorder: createRecorder(db.dedicated.history, keyring),
    statistics: createStatistics(db.console),
    sealer,
    retention: createRetention(db.service, keyring, staffLog, retentionDays),
    verify: (checkpoint, stopping) => verifyLogs(db.bulk, keyring, checkpoint, stopping),
    checkpoint: () => sealer.seal().then(() => takeCheckpoint(db.console)),
  };
}
