import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { inventGuid, inventPerson } from '../../app/demo/people';
import { removeDataDir } from '../support/files';
import { buildsOf, copyOf, inventCard, mcodOf, openDatabase, serve } from './registry';
import { median, report } from './report';

/** Numbers of invented people that no registry of the benchmarks reaches. */
const NEWCOMERS = 60_000_000;
/** A prime, so that the changed cards are all different and lie all over the registry. */
const STRIDE = 7919;

const KINDS = {
  'a known card gets another policy': (at, cards) => ({
    ...inventCard((at * STRIDE) % cards, cards),
    n_pol: String(800_000_000 + at * 7),
  }),
  'a new card': (at) => ({ ...inventPerson(NEWCOMERS + at), mkab: inventGuid(`pushed ${at}`), lpu: mcodOf(at) }),
};

/** Node's own client, which keeps its connection and takes less of the two cores than `fetch`. */
const put = (url, headers, body) =>
  new Promise((resolve, reject) => request(url, { method: 'PUT', headers }, resolve).on('error', reject).end(body));

async function startBuild(build, options) {
  const dataDir = await copyOf(build, options);
  const database = await openDatabase(dataDir, build);
  const guid = inventGuid('pusher');
  await database.run(['app', 'add', 'Pusher', '--guid', guid]);
  await database.run(['app', 'set', guid, '--updates-registry']);
  const secret = (await database.run(['app', 'secret', guid])).trim();
  const server = await serve(database);
  const headers = { Authorization: `Basic ${btoa(`${guid}:${secret}`)}`, 'Content-Type': 'application/json' };
  let sent = 0;

  /** Sends one card at a time, each after the answer to the one before. */
  async function pushFor(seconds, cardAt) {
    const [{ lsn }] = await database.sql('select pg_current_wal_lsn() as lsn');
    const [started, first] = [performance.now(), sent];
    while (performance.now() - started < seconds * 1000) {
      const body = JSON.stringify([cardAt(sent++, options.cards)]);
      const answer = await json(await put(`${server.url}/api/v2/registry/cards`, headers, body));
      if (answer.added + answer.changed !== 1) throw new Error(`a push changed nothing: ${JSON.stringify(answer)}`);
    }
    const rate = ((sent - first) * 1000) / (performance.now() - started);
    const [{ bytes }] = await database.sql('select pg_current_wal_lsn() - $1 as bytes', [lsn]);
    return { rate, walKb: Number(bytes) / 1024 / (sent - first) };
  }
  async function stop() {
    await server.stop();
    database.release();
    removeDataDir(dataDir);
  }
  return { name: build.name, pushFor, stop };
}

/** Live updates of one card each. The builds take turns, and the figures are the medians of the rounds. */
export async function pushScenario(options) {
  const builds = [];
  for (const build of buildsOf(options)) builds.push(await startBuild(build, options));
  const rows = [];
  for (const [kind, cardAt] of Object.entries(KINDS)) {
    const rounds = builds.map(() => []);
    for (let round = 0; round < options.rounds; round++) {
      for (const [at, build] of builds.entries()) rounds[at].push(await build.pushFor(options.seconds, cardAt));
    }
    const rates = rounds.map((own) => median(own.map(({ rate }) => rate)));
    for (const [at, { name }] of builds.entries()) {
      const wal = median(rounds[at].map(({ walKb }) => walKb));
      rows.push({
        push: kind,
        build: name,
        'pushes/s': rates[at],
        'kB of WAL each': wal,
        '× baseline': rates[at] / rates.at(-1),
      });
    }
  }
  for (const build of builds) await build.stop();
  report(`Pushing one card at a time into ${options.cards} cards`, rows);
}
