import type { Connections } from '../../db/connections';
import type { Recorder } from '../history/recorder';
import type { StaffLog } from '../history/staff-log';
import type { Clock } from '../time/clock';
import type { Keyring } from '../crypto/keyring';
import type { Logger } from '../logging/logger';
import type { Snapshot } from '../concurrency/cache';
import { createDirectory, type Directory } from './reference-data';
import { createExaminer } from './examine';
import { createExplainer, type Explainer } from './explain';
import { createStandings, type Standings } from './introspection/token-status';
import { createIssuer, type Issuer } from './issue';
import { createKeys, type Keys } from './keys/store';
import { createLookups } from './lookup';
import { createSigner } from './sign';
import type { Limits } from './throttle/counters';
import { createLocks, type Locks } from './throttle/lockouts';
import { createThrottle } from './throttle/throttle';

export interface Tokens {
  issue: Issuer;
  explain: Explainer;
  directory: Snapshot<Directory>;
  keys: Keys;
  locks: Locks;
  standings: Standings;
  waiting(): number;
}

interface Dependencies {
  db: Connections;
  keyring: Keyring;
  clock: Clock;
  logger: Logger;
  staffLog: StaffLog;
  recorder: Recorder;
  config: { throttle: Limits; jwtIssuer: string };
}

export function createTokens({ db, keyring, clock, logger, staffLog, recorder, config }: Dependencies): Tokens {
  const directory = createDirectory(db, keyring);
  const lookups = createLookups(db.lanes.lookup);
  const throttle = createThrottle(db.lanes.throttle);
  const examiner = createExaminer({ directory, lookups, throttle, limits: config.throttle });
  const sign = createSigner(clock, config.jwtIssuer);
  return {
    issue: createIssuer({ examiner, throttle, sign, recorder, keyring, logger }),
    explain: createExplainer(examiner, directory, keyring),
    directory,
    keys: createKeys(db.console, keyring, staffLog),
    locks: createLocks(db.console, keyring, staffLog),
    standings: createStandings(db.service, staffLog),
    waiting: () => lookups.waiting(),
  };
}
