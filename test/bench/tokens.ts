import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import jwt from 'jsonwebtoken';
import { ROOT } from '../support/files';
import { launch, whenListening } from '../support/processes';
import { CONNECTIONS, figures, interleave, measure, QUERIES, randomPatients } from './load';
import { buildsOf, cardsFor, serve, withCards } from './registry';
import { median, memoryOf, report, watchMemory } from './report';

const CLIENT_CREDENTIALS = {
  method: 'POST',
  path: '/token',
  headers: { authorization: `Basic ${btoa('bench:bench')}`, 'content-type': 'application/x-www-form-urlencoded' },
  body: 'grant_type=client_credentials&scope=api',
};

function startPeer(name) {
  const args = ['--require', 'sucrase/register/ts', join(__dirname, 'peers.ts'), name];
  return whenListening(launch(process.execPath, args, { NODE_ENV: 'production' }, { cwd: ROOT }));
}

async function startOidc() {
  const peer = await startPeer('oidc');
  const { access_token } = await (await fetch(peer.url + CLIENT_CREDENTIALS.path, CLIENT_CREDENTIALS)).json();
  if (jwt.decode(access_token, { complete: true })?.header.alg !== 'HS256')
    throw new Error('the peer issues no HS256 JWT');
  return peer;
}

export async function rateScenario(options) {
  const draw = randomPatients(options.cards);
  const contenders = [
    { name: 'oidc-provider', ...(await startOidc()), draw: () => CLIENT_CREDENTIALS },
    { name: 'Express answering a constant', ...(await startPeer('constant')), draw },
  ];
  for (const build of buildsOf(options))
    contenders.push({ ...(await serve(await cardsFor(build, options))), name: build.name, draw });
  for (const [connections, plan] of [
    [CONNECTIONS, options],
    [1, { ...options, seconds: 1 }],
  ]) {
    const results = await interleave(contenders, plan, connections);
    const [oidc, ceiling, , baseline] = results;
    report(
      `${options.cards} cards; connections: ${connections}; medians of ${plan.rounds} × ${plan.seconds} s`,
      results.map((result, at) => ({
        server: contenders[at].name,
        ...figures(result),
        MB: Math.round(memoryOf(contenders[at])),
        '× oidc-provider': result.rate / oidc.rate,
        'p99 × oidc-provider': result.p99 / oidc.p99,
        '× ceiling': result.rate / ceiling.rate,
        ...(baseline && { '× baseline': result.rate / baseline.rate }),
      })),
    );
  }
  for (const contender of contenders) await contender.stop();
}

/** One database, with a node that answers by itself and one that passes every request on, and compares it. */
export async function cutoverScenario(options) {
  const [database, vendor] = [await withCards(options.folder, options.cards), await startPeer('vendor')];
  const draw = randomPatients(options.cards, 'mkab');
  const front = await serve({ ...database, env: { ...database.env, VENDOR_URL: vendor.url } });
  const contenders = [
    { name: 'the vendor, asked directly', ...vendor, draw },
    { name: 'our own answer', ...(await serve(database)), draw },
    { name: 'passed on', ...front, draw },
  ];
  const counts = async () => {
    const lines = (await front.http.get('/metrics')).text.matchAll(/^lpu_auth_comparisons_total.*"(\w+)"\} (\d+)/gm);
    return Object.fromEntries([...lines].map(([, result, count]) => [result, Number(count)]));
  };
  for (const connections of [1, 8, CONNECTIONS]) {
    const before = await counts();
    const results = await interleave(contenders, options, connections);
    const [same, skipped] = await counts().then((now) => ['same', 'skipped'].map((name) => now[name] - before[name]));
    report(
      `${options.cards} cards; connections: ${connections}; found the same: ${same}; skipped: ${skipped}`,
      results.map((result, at) => ({
        server: contenders[at].name,
        ...figures(result),
        'ms over the vendor': result.p50 - results[0].p50,
        '× our own': result.rate / results[1].rate,
      })),
    );
  }
  for (const contender of contenders) await contender.stop();
}

export async function methodsScenario({ folder, cards }) {
  const database = await withCards(folder, cards);
  const scans = async () =>
    (await database.sql(`select seq_scan from pg_stat_user_tables where relname = 'cards'`))[0].seq_scan;
  const [before, server, methods] = [await scans(), await serve(database), Object.keys(QUERIES)];
  const contenders = methods.map((method) => ({ ...server, draw: randomPatients(cards, method) }));
  const results = await interleave(contenders, { rounds: 3, seconds: 3 });
  await server.stop();
  // A connection hands in its statistics as it ends.
  await sleep(1000);
  const scanned = (await scans()) - before;
  report(
    `Each method; scans of the cards table: ${scanned}`,
    results.map((result, at) => ({
      method: methods[at],
      ...figures(result),
      '× policy': result.rate / results[0].rate,
    })),
  );
  if (scanned > 0) throw new Error('a method scans the cards table');
}

export async function growthScenario(options) {
  const contenders = [];
  for (const cards of [100_000, options.cards]) {
    const server = await serve(await withCards(options.folder, cards, '-growth'));
    contenders.push({ ...server, cards, draw: randomPatients(cards) });
  }
  const results = await interleave(contenders, options);
  report(
    'The rate as the registry grows',
    results.map((result, at) => ({
      cards: contenders[at].cards,
      ...figures(result),
      '× smallest': result.rate / results[0].rate,
    })),
  );
  for (const contender of contenders) await contender.stop();
}

export async function soakScenario({ folder, cards, minutes }) {
  const server = await serve(await withCards(folder, cards));
  const rows = [];
  for (let minute = 1; minute <= minutes; minute++) {
    const { result, samples } = await watchMemory(
      server,
      measure({ ...server, draw: randomPatients(cards) }, 60),
      5000,
    );
    const [, lag] = /^lpu_auth_sealing_lag_seconds (.*)/m.exec((await server.http.get('/metrics')).text);
    const MB = median(samples);
    rows.push({
      minute,
      'requests/s': result.rate,
      'p99 ms': result.p99,
      'sealing lag s': Number(lag),
      MB,
      '× first': MB / (rows[0]?.MB ?? MB),
    });
  }
  report('Memory under a long load', rows);
  await server.stop();
}
