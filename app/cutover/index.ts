import type { Connections } from '../../db/connections';
import type { Config } from '../config';
import type { Keyring } from '../crypto/keyring';
import type { Recorder } from '../history/recorder';
import type { StaffLog } from '../history/staff-log';
import type { Logger } from '../logging/logger';
import type { Metrics } from '../monitoring/metrics';
import type { Clock } from '../time/clock';
import type { Tokens } from '../tokens';
import type { Responder } from '../tokens/routes';
import { createComparer } from './comparer';
import { compareFormats, type Formats } from './formats';
import { createFront } from './front';
import { createSwitcher, standingsOf, type Standing, type Switcher } from './hosts';
import { createResults, type Results } from './results';
import { createSampler } from './samples';
import { createVendorClient } from './vendor-client';
import { createResultWriter } from './write-results';

export interface Cutover {
  /** Without `VENDOR_URL` it returns `ours` itself. */
  inFrontOf(ours: Responder): Responder;
  switchTo: Switcher;
  results: Results;
  /** Who answers for each host, and how its comparisons from a day on have come out. */
  standings(from: string): Promise<Standing[]>;
  formats(): Promise<Formats>;
  /** Resolves when the comparisons that have been started are stored. */
  idle(): Promise<unknown>;
  stop(): Promise<void>;
}

interface Dependencies {
  config: Pick<Config, 'vendorUrl' | 'jwtIssuer'>;
  db: Connections;
  keyring: Keyring;
  clock: Clock;
  logger: Logger;
  metrics: Metrics;
  staffLog: StaffLog;
  tokens: Tokens;
  recorder: Recorder;
}

export function createCutover(dependencies: Dependencies): Cutover {
  const { config, db, keyring, clock, logger, metrics, staffLog, tokens } = dependencies;
  const results = createResults(db.console, db.service);
  const vendor = config.vendorUrl && createVendorClient(config.vendorUrl);
  const comparer =
    vendor &&
    createComparer({
      db: db.service,
      tokens,
      writer: createResultWriter(db.service),
      sampleOf: createSampler(keyring, clock),
      clock,
      logger,
      registry: metrics.registry,
    });

  return {
    inFrontOf: (ours) =>
      vendor && comparer ? createFront(ours, { ...dependencies, vendor, onAnswered: comparer.start }) : ours,
    switchTo: createSwitcher(db.console, staffLog),
    results,

    async standings(from) {
      const { lpus, switches } = await tokens.referenceData.refresh();
      return standingsOf(lpus, switches, await results.counts(['target', 'result', 'cause'], { from }));
    },

    async formats() {
      const { keys, layouts } = await tokens.referenceData.refresh();
      return compareFormats(await results.samples(), layouts[0], keys, config.jwtIssuer);
    },

    idle: () => comparer?.idle() ?? Promise.resolve(),

    async stop() {
      vendor?.close();
      await comparer?.idle();
    },
  };
}
