import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { removeDataDir } from '../support/files';
import { ANYONE, csvOf } from '../support/imports';
import { outputOf } from '../support/processes';
import { buildsOf, mcodOf, openDatabase, peopleAmong, writeCards } from './registry';
import { report, timed, watchMemory } from './report';

/** One card is enough to put a registry in use, so that its indexes must be filled row by row. */
const REGISTRIES = [
  { residents: [], imports: ['an empty registry', 'the same cards'] },
  { residents: [{ ...ANYONE, lpu: mcodOf(0), n_pol: '700101' }], imports: ['a registry in use'] },
];

async function measure(database, file, expectedPeople) {
  const importer = database.start(['import', 'cards', file]);
  const { ms, result } = await timed(() => watchMemory(importer, outputOf(importer.ended)));
  const [{ people }] = await database.sql('select count(distinct person_guid) as people from cards');
  if (people !== expectedPeople) throw new Error(`the import made ${people} people`);
  return { seconds: ms / 1000, 'peak MB': Math.max(...result.samples) };
}

/** The file names neither cards nor people, so every row has to be linked. */
export async function importScenario(options) {
  const { folder, cards } = options;
  const [dataDir, file, rows] = [join(folder, 'import'), join(folder, 'import.csv'), []];
  await writeCards(file, cards, ['mkab', 'personguid']);
  for (const { residents, imports } of REGISTRIES) {
    for (const build of buildsOf(options)) {
      const database = await openDatabase(dataDir, build);
      if (residents.length > 0) await database.run(['import', 'cards', '-'], { input: csvOf(residents) });
      for (const into of imports) {
        rows.push({
          into,
          build: build.name,
          ...(await measure(database, file, peopleAmong(cards) + residents.length)),
        });
      }
      database.release();
      removeDataDir(dataDir);
    }
  }
  rmSync(file);
  const baselineOf = ({ into }) => rows.find((row) => row.into === into && row.build === 'baseline');
  report(
    `Importing a CSV of ${cards} rows with people to link`,
    rows.map((row) => (options.baseline ? { ...row, '× baseline': row.seconds / baselineOf(row).seconds } : row)),
  );
}
