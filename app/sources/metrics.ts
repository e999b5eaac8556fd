import { Gauge, type Registry } from 'prom-client';
import { withTimeout } from '../concurrency/deadline';
import { SOURCE_STATES, type SourceReport } from './status';

const READ_WITHIN_MS = 1000;

/** `liveLatency` has the seconds of this node's last live check, by source id. */
export function registerSourceMetrics(
  registry: Registry,
  report: () => Promise<SourceReport[]>,
  liveLatency: ReadonlyMap<number, number>,
): void {
  // The gauges of one scrape are collected together, and share one reading.
  let reading: Promise<SourceReport[]> | undefined;
  function reports(): Promise<SourceReport[]> {
    return (reading ??= withTimeout(report(), READ_WITHIN_MS)
      .catch(() => [])
      .finally(() => (reading = undefined)));
  }

  function gauge(
    name: string,
    help: string,
    fill: (gauge: Gauge, host: string, report: SourceReport) => void,
    labelNames = ['host'],
  ): void {
    new Gauge({
      name: `lpu_auth_source_${name}`,
      help,
      labelNames,
      registers: [registry],
      async collect() {
        const all = await reports();
        this.reset();
        for (const one of all) fill(this, one.host.givenName ?? one.host.lpus[0]?.mcod ?? one.host.name, one);
      },
    });
  }
  function simple(name: string, help: string, valueOf: (report: SourceReport) => number | undefined): void {
    gauge(name, help, (self, host, one) => {
      const value = valueOf(one);
      if (value !== undefined) self.set({ host }, value);
    });
  }

  gauge(
    'state',
    'For each host, 1 for the state that its source is in and 0 for the others.',
    (self, host, one) => SOURCE_STATES.forEach((state) => self.set({ host, state }, Number(state === one.state))),
    ['host', 'state'],
  );
  simple('age_seconds', 'Time since the last whole sweep began.', ({ ageSeconds }) => ageSeconds);
  simple('latency_seconds', 'One round trip to the host, at the last sweep or poll.', ({ status }) =>
    status.latency_ms === null ? undefined : status.latency_ms / 1000,
  );
  simple('live_check_seconds', 'How long the last live check of this node took.', ({ source }) =>
    liveLatency.get(source.id),
  );
  simple(
    'held_cards',
    'Cards that a change at the host would harm, while it waits for an administrator.',
    ({ status }) => status.held,
  );
  simple('rejected_cards', 'Cards of which no row could be taken.', ({ rejected }) => rejected);
  simple('flawed_cards', 'Cards that were taken without a bad value.', ({ flawed }) => flawed);
  simple(
    'closed_at_once_cards',
    'Cards that one sweep closed in the last day, if unusually many.',
    (one) => one.closedAtOnce,
  );
}
