import type { DatabaseAddress } from '../db/address';
import { createConnections } from '../db/connections';
import { isDemo } from './demo/claim';
import { createApplications } from './applications/store';
import { createAudit } from './audit';
import type { Config } from './config';
import { createCutover } from './cutover';
import { createHistory } from './history';
import { createStaffLog } from './history/staff-log';
import { createImports } from './imports/jobs';
import { createClock } from './time/clock';
import { createKeyring } from './crypto/keyring';
import type { Logger } from './logging/logger';
import { createMetrics } from './monitoring/metrics';
import { createCards } from './registry/cards/store';
import { createLpus } from './registry/lpus/store';
import { createPeople } from './registry/people/store';
import { createDecisions } from './registry/people/decisions';
import { createReviewQueue } from './registry/people/review-queue';
import { createSources } from './sources';
import { createFormSubmissions } from './staff/form-submissions';
import { createSessions } from './staff/session-store';
import { createSignIn } from './staff/sign-in';
import { createUsers } from './staff/users';
import { createTokens } from './tokens';

export type Services = ReturnType<typeof createServices>;

/** Wires the features together. It opens no connection and starts no timer. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the value is its own best description.
export function createServices(config: Config, address: DatabaseAddress, appSecret: string, logger: Logger) {
  const db = createConnections(address);
  const keyring = createKeyring(appSecret);
  const clock = createClock(config.timeZone);
  const staffLog = createStaffLog(db.console, keyring);
  const history = createHistory(db, keyring, staffLog, config.retentionDays);
  const reviewQueue = createReviewQueue({ db: db.console, service: db.service, bulk: db.bulk, clock });
  const sources = createSources({ db, keyring, clock, staffLog, logger });
  const tokens = createTokens({
    liveChecks: sources.live,
    db,
    keyring,
    clock,
    logger,
    staffLog,
    recorder: history.recorder,
    reviewQueue,
    config,
  });
  const users = createUsers(db.console, staffLog);
  const metrics = createMetrics({
    pools: db.usage,
    queues: () => ({ lookup: tokens.waiting(), history: history.recorder.waiting() }),
    sealingLagSeconds: history.sealer.lagSeconds,
  });
  return {
    ...{ config, db, keyring, clock, logger, staffLog, history, tokens, users },
    sources,
    applications: createApplications(db.console, staffLog),
    lpus: createLpus(db.console, staffLog),
    cards: createCards({ db: db.console, bulk: db.bulk, staffLog, clock }),
    people: createPeople(db.console, staffLog, clock),
    decisions: createDecisions(db.console, staffLog, clock),
    reviewQueue,
    audit: createAudit({ db, clock, config, history, staffLog }),
    imports: createImports({ db, staffLog, logger, appSecret, timeZone: config.timeZone }),
    signIn: createSignIn(db.console, keyring, staffLog),
    isDemo: () => isDemo(db.console),
    formSubmissions: createFormSubmissions(db.console),
    sessions: createSessions(db.console),
    metrics,
    cutover: createCutover({
      config,
      db,
      keyring,
      clock,
      logger,
      metrics,
      staffLog,
      tokens,
      recorder: history.recorder,
    }),
  };
}
