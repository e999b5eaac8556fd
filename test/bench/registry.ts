import { execFileSync } from 'node:child_process';
import { createWriteStream, existsSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { openEmbedded } from '../../app/embedded-postgres';
import { inventGuid, inventPerson } from '../../app/demo/people';
import { defer } from '../support/cleanup';
import { sql, urlOf } from '../support/database';
import { removeDataDir } from '../support/files';
import { launch, MAIN, outputOf, whenListening } from '../support/processes';

/** This build, and with `--baseline FOLDER` the built checkout of another release to measure beside it. */
export const OURS = { name: 'lpu-auth', main: MAIN };
export const buildsOf = ({ baseline }) =>
  baseline ? [OURS, { name: 'baseline', main: join(baseline, 'dist', 'app', 'cli', 'main.js') }] : [OURS];

export const LPUS = 300;
const LPUS_PER_HOST = 3;
/** One person in four has a second card, in another host. */
export const peopleAmong = (cards) => Math.round(cards * 0.8);
export const mcodOf = (number) => String(500_001 + (number % LPUS));

export function inventCard(number, cards) {
  const who = number % peopleAmong(cards);
  return {
    mkab: inventGuid(`card ${number}`),
    lpu: mcodOf(who === number ? who : who + LPUS_PER_HOST),
    ...inventPerson(who),
  };
}

/** `reshape` gives other values for the card with a number. */
export async function writeCards(path, cards, without = [], reshape = () => ({})) {
  const columns = Object.keys(inventCard(0, cards)).filter((name) => !without.includes(name));
  function* lines() {
    yield `${columns.join()}\n`;
    for (let first = 0; first < cards; first += 1000) {
      const rows = Array.from({ length: Math.min(1000, cards - first) }, (_, at) => ({
        ...inventCard(first + at, cards),
        ...reshape(first + at),
      }));
      yield rows.map((row) => `${columns.map((name) => row[name]).join()}\n`).join('');
    }
  }
  await pipeline(lines, createWriteStream(path));
}

/** An embedded database with default settings and the ЛПУ, which runs until `release`. */
export async function openDatabase(DATA_DIR, build = OURS) {
  const embedded = await openEmbedded(DATA_DIR);
  defer(embedded.release);
  const url = urlOf(await embedded.address());
  const lpus = Array.from(
    { length: LPUS },
    (_, at) => `${mcodOf(at)},Поликлиника № ${at + 1},host${Math.floor(at / LPUS_PER_HOST)}`,
  );
  const start = (args, options?, env = {}) =>
    launch(process.execPath, [build.main, ...args], { DATA_DIR, ...env }, options);
  const run = (args, options?) => outputOf(start(args, options).ended);
  await run(['import', 'lpus', '-'], { input: ['mcod,name,host', ...lpus].join('\n') });
  return {
    env: { DATA_DIR },
    url,
    start,
    run,
    release: embedded.release,
    sql: (text, values?) => sql(url, text, values),
  };
}

/** A database of that many cards, loaded with the real importer. `fill` adds to a new one. */
export async function withCards(folder, cards, name = '', fill = async () => undefined, build = OURS) {
  const dataDir = join(folder, `cards-${cards}${name}`);
  const [file, ready] = [join(dataDir, 'cards.csv'), join(dataDir, 'ready')];
  if (!existsSync(ready)) removeDataDir(dataDir);
  const database = await openDatabase(dataDir, build);
  if (!existsSync(ready)) {
    console.error(`Loading ${cards} cards…`);
    await writeCards(file, cards);
    await database.run(['import', 'cards', file]);
    rmSync(file);
    await fill(database);
    // What autovacuum and the checkpointer would otherwise do in the middle of a measurement.
    for (const chore of ['vacuum analyze', 'checkpoint']) await database.sql(chore);
    writeFileSync(ready, '');
  }
  return database;
}

/** The same cards for any build, each in its own format. */
export const cardsFor = (build, { folder, cards }) =>
  withCards(folder, cards, build === OURS ? '' : '-baseline', undefined, build);

/** A copy of the kept registry, which a scenario may change. */
export async function copyOf(build, options, cards = options.cards) {
  const { env, release } = await cardsFor(build, { ...options, cards });
  release();
  const DATA_DIR = join(options.folder, `copy-${build.name}`);
  removeDataDir(DATA_DIR);
  execFileSync('cp', ['-a', env.DATA_DIR, DATA_DIR]);
  return DATA_DIR;
}

/** The server as shipped, with its log going to a file. */
export function serve({ env, start }) {
  const stdio = ['pipe', 'pipe', openSync(join(env.DATA_DIR, 'service.log'), 'w')];
  return whenListening(start(['serve'], { stdio }, { ...env, PORT: '0' }));
}
