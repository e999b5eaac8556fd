import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { withTimeout } from '../concurrency/deadline';

export interface AnswerKind {
  outcome: string;
  /** `null` if a token was issued. */
  reason: string | null;
}

export interface MetricSources {
  pools: () => Record<string, Record<string, number>>;
  queues: () => Record<string, number>;
  sealingLagSeconds: () => Promise<number>;
}

export interface Metrics {
  readonly registry: Registry;
  /** Starts these series at 0. Prometheus sees a rise only between two samples, so it misses a new series' first events. */
  declareAnswers(kinds: readonly AnswerKind[]): void;
  /** Both labels come from fixed lists, so nothing that a caller sent can become one. */
  countAnswer(outcome: string, reason: string | null, seconds: number): void;
}

export function createMetrics(sources: MetricSources): Metrics {
  const registry = new Registry();
  const registers = [registry];
  const answers = new Counter({
    name: 'lpu_auth_token_requests_total',
    help: 'Answers of the token routes.',
    labelNames: ['outcome', 'reason'],
    registers,
  });
  const latency = new Histogram({
    name: 'lpu_auth_token_request_duration_seconds',
    help: 'Time to answer a token request, the history row included.',
    buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5],
    registers,
  });
  new Gauge({
    name: 'lpu_auth_pool_connections',
    help: 'Database connections in use and idle, and callers waiting for one.',
    labelNames: ['pool', 'state'],
    registers,
    collect() {
      for (const [pool, states] of Object.entries(sources.pools())) {
        for (const [state, count] of Object.entries(states)) this.set({ pool, state }, count);
      }
    },
  });
  new Gauge({
    name: 'lpu_auth_queue_length',
    help: 'Token requests waiting for their batch.',
    labelNames: ['queue'],
    registers,
    collect() {
      for (const [queue, length] of Object.entries(sources.queues())) this.set({ queue }, length);
    },
  });
  new Gauge({
    name: 'lpu_auth_sealing_lag_seconds',
    help: 'Age of the oldest unsealed row; NaN while the database does not answer.',
    registers,
    async collect() {
      this.set(await withTimeout(sources.sealingLagSeconds(), 1000).catch(() => NaN));
    },
  });

  return {
    registry,
    declareAnswers(kinds) {
      for (const { outcome, reason } of kinds) answers.inc({ outcome, reason: reason ?? 'none' }, 0);
    },
    countAnswer(outcome, reason, seconds) {
      answers.inc({ outcome, reason: reason ?? 'none' });
      latency.observe(seconds);
    },
  };
}
