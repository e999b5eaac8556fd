import type { Connections } from '../../db/connections';
import type { Recorder } from '../history/recorder';
import type { StaffLog } from '../history/staff-log';
import type { Guid } from '../identifiers/guid';
import type { Candidates } from '../registry/candidates';
import type { ReviewQueue } from '../registry/people/review-queue';
import type { Clock } from '../time/clock';
import type { Keyring } from '../crypto/keyring';
import type { Logger } from '../logging/logger';
import type { Cache } from '../concurrency/cache';
import type { LiveChecks } from '../sources/live';
import { createReferenceData, type ReferenceData } from './reference-data';
import { createExaminer } from './examine';
import { createExplainer, type Explainer } from './explain';
import { createIntrospector, type Introspector } from './introspection/introspect';
import { createTokenStatuses, type TokenStatuses } from './introspection/token-status';
import { createIssuer, type Issuer } from './issue';
import { createKeys, type Keys } from './keys/store';
import { createLayouts, type Layouts } from './layout/store';
import { createLiveCheck } from './live-check';
import { createLookups } from './lookup';
import { createSigner } from './sign';
import type { Limits } from './throttle/counters';
import { createLockouts, type Lockouts } from './throttle/lockouts';
import { createThrottle } from './throttle/throttle';

export interface Tokens {
  issue: Issuer;
  explain: Explainer;
  /** The cards of whoever has this GUID, as a card's or as a person's. */
  holdersOf: (guid: Guid) => Promise<Candidates>;
  introspect: Introspector;
  layouts: Layouts;
  referenceData: Cache<ReferenceData>;
  keys: Keys;
  lockouts: Lockouts;
  statuses: TokenStatuses;
  waiting(): number;
}

interface Dependencies {
  db: Connections;
  keyring: Keyring;
  clock: Clock;
  logger: Logger;
  staffLog: StaffLog;
  recorder: Recorder;
  liveChecks: LiveChecks;
  reviewQueue: Pick<ReviewQueue, 'noteRefusal'>;
  config: { throttle: Limits; jwtIssuer: string };
}

export function createTokens({
  db,
  keyring,
  clock,
  logger,
  staffLog,
  recorder,
  liveChecks,
  reviewQueue,
  config,
}: Dependencies): Tokens {
  const referenceData = createReferenceData(db, keyring);
  const lookups = createLookups(db.dedicated.lookup);
  const throttle = createThrottle(db.dedicated.throttle);
  const examiner = createExaminer({ referenceData, lookups, throttle, limits: config.throttle, clock });
  const liveCheck = createLiveCheck(liveChecks, examiner, logger);
  const sign = createSigner(clock, config.jwtIssuer);
  // Explanations and the vendor's answers have look-ups of their own, so that they cannot crowd out our tokens'.
  const otherLookups = createLookups(db.dedicated.explanations);
  const explaining = createExaminer({ referenceData, lookups: otherLookups, throttle, limits: config.throttle, clock });
  const statuses = createTokenStatuses(db.service, staffLog, clock);
  return {
    issue: createIssuer({ examiner, liveCheck, throttle, sign, recorder, reviewQueue, keyring, logger }),
    explain: createExplainer(explaining, createLiveCheck(liveChecks, explaining, logger), referenceData, keyring),
    holdersOf: async (guid) =>
      (await otherLookups.add({ search: { mkab: guid, person: guid }, counters: [] })).candidates,
    introspect: createIntrospector(statuses, clock),
    layouts: createLayouts(db.console, staffLog),
    referenceData,
    keys: createKeys(db.console, keyring, staffLog),
    lockouts: createLockouts(db.console, keyring, staffLog),
    statuses,
    waiting: () => lookups.waiting(),
  };
}
