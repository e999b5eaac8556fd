import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { groupBy } from '../../app/collections/group-by';
import { inventPerson } from '../../app/demo/people';
import { removeDataDir } from '../support/files';
import { ANYONE, csvOf } from '../support/imports';
import { outputOf } from '../support/processes';
import { buildsOf, mcodOf, openDatabase, peopleAmong, writeCards } from './registry';
import { median, report, timed, watchMemory } from './report';

const NO_GUIDS = ['mkab', 'personguid'];
/** Without GUIDs every row has to be recognised and linked. */
const FILES = { 'no GUIDs': NO_GUIDS, 'both GUIDs': [] };

/** One card is enough to put a registry in use, so that its indexes must be filled row by row. */
const REGISTRIES = [
  { residents: [], imports: ['an empty registry', 'the same cards'] },
  { residents: [{ ...ANYONE, lpu: mcodOf(0), n_pol: '700101' }], imports: ['a registry in use'] },
];

async function measure(database, file) {
  const importer = database.start(['import', 'cards', file]);
  const { ms, result } = await timed(() => watchMemory(importer, outputOf(importer.ended)));
  return { seconds: ms / 1000, 'peak MB': Math.max(...result.samples) };
}

/** The builds take turns, each round in the other order. A figure is the median of the rounds. */
async function compareImports(options, files, registries, rounds) {
  const { folder, cards } = options;
  const [dataDir, path, runs] = [join(folder, 'import'), join(folder, 'import.csv'), []];
  for (const file of files) {
    await writeCards(path, cards, FILES[file]);
    for (const { residents, imports } of registries) {
      const builds = buildsOf(options);
      for (const build of Array.from({ length: rounds }, (_, at) => (at % 2 ? builds.toReversed() : builds)).flat()) {
        const database = await openDatabase(dataDir, build);
        if (residents.length > 0) await database.run(['import', 'cards', '-'], { input: csvOf(residents) });
        for (const into of imports) {
          runs.push({ file, into, build: build.name, ...(await measure(database, path)) });
          const [{ people }] = await database.sql('select count(distinct person_guid) as people from cards');
          if (people !== peopleAmong(cards) + residents.length) throw new Error(`the import made ${people} people`);
        }
        database.release();
        removeDataDir(dataDir);
      }
    }
  }
  rmSync(path);
  const rows = groupBy(runs, ({ file, into, build }) => [file, into, build].join()).map((own) => ({
    ...own[0],
    seconds: median(own.map(({ seconds }) => seconds)),
    'peak MB': Math.max(...own.map((run) => run['peak MB'])),
    rounds: own.map(({ seconds }) => Math.round(seconds)).join(', '),
  }));
  const baselineOf = ({ file, into }) =>
    rows.find((row) => row.file === file && row.into === into && row.build === 'baseline');
  report(
    `Importing a CSV of ${cards} rows`,
    rows.map((row) => (options.baseline ? { ...row, '× baseline': row.seconds / baselineOf(row).seconds } : row)),
  );
}

export const importScenario = (options) => compareImports(options, Object.keys(FILES), REGISTRIES, 1);

/** One run varies by more than the builds differ, so this repeats the cases in which they are closest. */
export const repeatedImportScenario = (options) =>
  compareImports(options, ['both GUIDs'], REGISTRIES.slice(0, 1), options.rounds);

/** Files whose rows are tied to each other, or cannot be told apart by birthday. All are in one ЛПУ. */
const SHAPES = {
  ordinary: (number) => inventPerson(number),
  'mothers and babies on one policy': (number) => ({
    ...inventPerson(number),
    enp: inventPerson(number - (number % 2)).enp,
  }),
  'all born on 1900-01-01': (number) => ({ ...inventPerson(number), birthday: '1900-01-01' }),
  'one name, birthday and passport': (number) => ({
    ...inventPerson(number),
    ...{
      family: 'Иванов',
      name: 'Иван',
      patronymic: 'Иванович',
      birthday: '1970-01-01',
      s_doc: '4605',
      n_doc: '700101',
    },
  }),
};

/** The importer's memory, whatever the rows hold. */
export async function memoryScenario({ folder, cards }) {
  const [dataDir, path, rows] = [join(folder, 'import'), join(folder, 'import.csv'), []];
  for (const [shape, reshape] of Object.entries(SHAPES)) {
    await writeCards(path, cards, NO_GUIDS, (number) => ({ ...reshape(number), lpu: mcodOf(0) }));
    const database = await openDatabase(dataDir);
    rows.push({ rows: shape, ...(await measure(database, path)) });
    const [{ stored }] = await database.sql('select count(*) as stored from cards');
    if (stored !== cards) throw new Error(`the import made ${stored} cards`);
    database.release();
    removeDataDir(dataDir);
  }
  rmSync(path);
  report(`Importing ${cards} rows of one ЛПУ into an empty registry`, rows);
}
