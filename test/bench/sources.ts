import { setTimeout as sleep } from 'node:timers/promises';
import { startProxy } from '../sources/servers/proxy';
import { clinicsServer, connectAll, newRegistry } from './hosts';
import { figures, interleave, measure } from './load';
import { serve } from './registry';
import { median, report, timed, watchMemory } from './report';

/** A large clinic. The live check reads all who share a birthday, so its cost grows with the host. */
const LIVE_HOST_CARDS = 100_000;
const HOSTS = 100;
const STALLED_HOSTS = 10;
/** Few enough to leave the processors to the sweeps, so that latency shows whether the event loop is free. */
const FEW_CONNECTIONS = 1;

export async function liveScenario(options) {
  const cards = Math.min(options.cards, LIVE_HOST_CARDS);
  const addHost = await clinicsServer();
  const [live, plain] = [await addHost(0, cards), await addHost(1, cards)];
  const [withSource, without] = [await newRegistry(), await newRegistry()];
  await connectAll(withSource, [live], [plain]);
  await connectAll(without, [], [live, plain]);

  const servers = [await serve(without), await serve(withSource)];
  const contenders = [
    { name: 'no source anywhere', ...servers[0], draw: plain.draw },
    { name: 'a host without a source', ...servers[1], draw: plain.draw },
    { name: 'a host that is checked live', ...servers[1], draw: live.draw },
  ];
  const results = await interleave(contenders, options);
  const [{ confirmed, copy }] = await withSource.sql(`
    select count(*) filter (where freshness = 'confirmed') as confirmed, count(*) filter (where freshness = 'copy') as copy
    from issuance_history`);
  report(
    `The live check, on hosts of ${cards} cards; ${confirmed} answers were confirmed and ${copy} came from the copy`,
    results.map((result, at) => ({
      requests: contenders[at].name,
      ...figures(result),
      '× no source': result.rate / results[0].rate,
    })),
  );
  for (const server of servers) await server.stop();
}

/** Has the server sweep all its sources, and resolves when `expected` of them have been swept. */
async function sweepAll(registry, expected) {
  const [{ now }] = await registry.sql('update source_status set next_sweep_at = now() returning now()');
  const swept = async () => (await registry.sql('select from source_status where swept_at > $1', [now])).length;
  while ((await swept()) < expected) await sleep(250);
}

/** Asks for tokens for as long as `work` lasts. */
async function tokensDuring(work, contender) {
  let over = false;
  const ending = work.finally(() => (over = true));
  const runs = [];
  while (!over) runs.push(await measure(contender, 2, FEW_CONNECTIONS));
  await ending;
  return { 'median ms': median(runs.map(({ p50 }) => p50)), 'worst p99 ms': Math.max(...runs.map(({ p99 }) => p99)) };
}

/** Unchanged sweeps by themselves, for their time and memory, and then another with token requests beside it. */
async function reportSweeps(title, registry, server, draw, expected, rounds) {
  const contender = { ...server, draw };
  await measure(contender, 2, FEW_CONNECTIONS);
  const idle = await tokensDuring(sleep(4000), contender);
  const sweeps = [];
  for (let round = 1; round <= rounds; round++) {
    const { result, samples } = await watchMemory(
      server,
      timed(() => sweepAll(registry, expected)),
    );
    const quarter = Math.ceil(samples.length / 4);
    sweeps.push({
      round,
      seconds: result.ms / 1000,
      'MB, first quarter': median(samples.slice(0, quarter)),
      'MB, last quarter': median(samples.slice(-quarter)),
      'MB at most': Math.max(...samples),
    });
  }
  report(title, sweeps);
  report('Token requests, one at a time', [
    { when: 'between sweeps', ...idle },
    { when: 'during them', ...(await tokensDuring(sweepAll(registry, expected), contender)) },
  ]);
  await server.stop();
}

export async function sweepScenario({ cards, rounds }) {
  const addHost = await clinicsServer();
  const [large, other] = [await addHost(0, cards), await addHost(1, 1000, cards + 1)];
  const registry = await newRegistry();
  const { ms } = await timed(() => connectAll(registry, [large], [other]));
  const title = `An unchanged sweep of ${cards} cards; the first took ${Math.round(ms / 1000)} s`;
  await reportSweeps(title, registry, await serve(registry), other.draw, 1, rounds);
}

export async function hostsScenario({ cards, rounds }) {
  const addHost = await clinicsServer();
  const hosts = [];
  for (let number = 0; number < HOSTS; number++) hosts.push(await addHost(number, Math.ceil(cards / HOSTS)));
  const stalled = hosts.filter((_, number) => number % (HOSTS / STALLED_HOSTS) === 1);
  for (const host of stalled) host.proxy = await startProxy(host.port);
  const registry = await newRegistry();
  await connectAll(registry, hosts);
  for (const { proxy } of stalled) proxy.stall(5000);
  const title = `${HOSTS} sources of ${Math.ceil(cards / HOSTS)} cards are due at once, and ${STALLED_HOSTS} stall; until the others are swept`;
  await reportSweeps(title, registry, await serve(registry), hosts[0].draw, HOSTS - STALLED_HOSTS, rounds);
}
