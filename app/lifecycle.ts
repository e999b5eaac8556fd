import { createRequire } from 'node:module';
import { checkAppSecret } from '../db/installation';
import { locateDatabase, type Database } from './database';
import { migrate } from '../db/migrate';
import type * as App from './app';
import type { Config } from './config';
import { refuseOwnAddress } from './cutover/own-address';
import { listen } from './http/server';
import type { Logger } from './logging/logger';
import { schedule, type Task } from './concurrency/schedule';
import { upgradeCards } from './registry/upgrade';
import { createServices, type Services } from './services';
import { SCHEDULE_EVERY_MS } from './sources/sweeps/scheduler';
import { REFERENCE_DATA_POLL_MS } from './tokens/reference-data';

export interface Opened {
  services: Services;
  database: Database;
  /** The migrations that opening had to run. */
  migrated: string[];
  close(): Promise<void>;
}

export interface Serving {
  url: string;
  stop: () => Promise<void>;
}

/** Reaches the database, brings it up to date and checks `APP_SECRET` against it. Every command starts here. */
export async function open(config: Config, logger: Logger): Promise<Opened> {
  const database = await locateDatabase(config);
  const services = createServices(config, database.address, database.appSecret, logger);
  const close = (): Promise<void> =>
    services.sources
      .stop()
      .then(() => services.db.close())
      .finally(database.release);
  try {
    const migrated = await migrate(services.db.bulk);
    await checkAppSecret(services.db.bulk, services.keyring);
    await services.history.retention.prepare();
    const upgraded = await upgradeCards(services.db.bulk, services.clock.dayOf(new Date()), () =>
      logger.info('converting the cards of an earlier release; a large registry takes minutes'),
    );
    if (upgraded) logger.info(upgraded, 'converted the cards');
    return { services, database, migrated, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function removeExpiredHistory(
  { audit, cutover, history, logger }: Services,
  stopping: AbortSignal,
): Promise<void> {
  const { warnings } = await history.retention.run({ stopping });
  for (const warning of warnings) logger.warn({ task: 'retention' }, warning);
  await audit.summaries.prune();
  await cutover.results.prune(stopping);
}

function backgroundTasks({ services, database }: Opened): Task[] {
  const { formSubmissions, history, imports, sessions, signIn, tokens } = services;
  const housekeeping = [
    tokens.lockouts.forgetExpired,
    sessions.forgetExpired,
    formSubmissions.forgetExpired,
    signIn.forgetExpired,
    imports.sweep,
    services.cards.closeDue,
    services.reviewQueue.forgetSettled,
  ];
  return [
    { name: 'reference data', everyMs: REFERENCE_DATA_POLL_MS, run: tokens.referenceData.refresh },
    { name: 'sealing', everyMs: 2000, run: history.sealer.seal },
    { name: 'summaries by login', everyMs: 5000, run: services.audit.summaries.catchUp },
    { name: 'embedded database', everyMs: 1000, run: database.keepRunning },
    { name: 'sources', everyMs: SCHEDULE_EVERY_MS, run: services.sources.startDue },
    { name: 'housekeeping', everyMs: 60_000, run: () => Promise.all(housekeeping.map((chore) => chore())) },
    { name: 'retention', everyMs: 3_600_000, run: (stopping) => removeExpiredHistory(services, stopping) },
  ];
}

/** Starts answering requests. `stop` finishes those in flight and seals their rows. */
export async function serve(opened: Opened): Promise<Serving> {
  const { services } = opened;
  const { config, history, imports, logger, tokens } = services;
  if (config.vendorUrl) await refuseOwnAddress(config.vendorUrl, config);
  await tokens.keys.prepare(config.jwtSecret);
  await tokens.referenceData.refresh();
  // Loaded here, because Express and the console take longer to load than most commands take to run.
  const { createApp } = createRequire(__filename)('./app') as typeof App;
  const server = await listen(createApp(services), config.host, config.port);
  const stopTasks = schedule(backgroundTasks(opened), logger);
  return {
    url: server.url,
    async stop() {
      await server.close();
      await Promise.all([stopTasks(), imports.stop(), services.cutover.stop()]);
      await services.sources.stop();
      await history.sealer
        .seal()
        .catch((err: unknown) => logger.warn({ err }, 'the last rows are left for the next start to seal'));
    },
  };
}
