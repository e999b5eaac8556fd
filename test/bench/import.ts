import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { removeDataDir } from '../support/files';
import { ANYONE, csvOf } from '../support/imports';
import { launchCli, outputOf, succeed } from '../support/processes';
import { mcodOf, openDatabase, peopleAmong, writeCards } from './registry';
import { report, timed, watchMemory } from './report';

/** One card is enough to put a registry in use, so that its indexes must be filled row by row. */
const REGISTRIES = [
  { residents: [], imports: ['an empty registry', 'the same cards'] },
  { residents: [{ ...ANYONE, lpu: mcodOf(0), n_pol: '1' }], imports: ['a registry in use'] },
];

async function measure(database, file, expectedPeople) {
  const importer = launchCli(['import', 'cards', file], database.env);
  const { ms, result } = await timed(() => watchMemory(importer, outputOf(importer.ended)));
  const [{ people }] = await database.sql('select count(distinct person_guid) as people from cards');
  if (people !== expectedPeople) throw new Error(`the import made ${people} people`);
  return { seconds: ms / 1000, 'peak MB': Math.max(...result.samples) };
}

/** The file names neither cards nor people, so every row has to be linked. */
export async function importScenario({ folder, cards: most }) {
  const rows = [];
  const [dataDir, file] = [join(folder, 'import'), join(folder, 'import.csv')];
  for (const cards of [100_000, most]) {
    await writeCards(file, cards, ['mkab', 'personguid']);
    for (const { residents, imports } of REGISTRIES) {
      const database = await openDatabase(dataDir);
      if (residents.length > 0) await succeed(['import', 'cards', '-'], database.env, { input: csvOf(residents) });
      for (const into of imports) {
        const figures = await measure(database, file, peopleAmong(cards) + residents.length);
        const base = rows.find((row) => row.into === into) ?? figures;
        const ratios = { '× time': figures.seconds / base.seconds, '× memory': figures['peak MB'] / base['peak MB'] };
        rows.push({ rows: cards, 'file MB': statSync(file).size / 2 ** 20, into, ...figures, ...ratios });
      }
      database.release();
      removeDataDir(dataDir);
    }
    rmSync(file);
  }
  report('Importing a CSV with people to link', rows);
}
