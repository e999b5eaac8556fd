import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { removeDataDir } from '../support/files';
import { launchCli, outputOf } from '../support/processes';
import { openDatabase, peopleAmong, writeCards } from './registry';
import { report, timed, watchMemory } from './report';

/** The file names neither cards nor people, so every row has to be linked. */
export async function importScenario({ folder, cards: most }) {
  const rows = [];
  for (const cards of [100_000, most]) {
    const [dataDir, file] = [join(folder, 'import'), join(folder, 'import.csv')];
    await writeCards(file, cards, ['mkab', 'personguid']);
    const database = await openDatabase(dataDir);
    for (const time of ['first', 'second']) {
      const importer = launchCli(['import', 'cards', file], database.env);
      const { ms, result } = await timed(() => watchMemory(importer, outputOf(importer.ended)));
      const [{ people }] = await database.sql('select count(distinct person_guid) as people from cards');
      if (people !== peopleAmong(cards)) throw new Error(`the import made ${people} people`);
      const figures = { seconds: ms / 1000, 'peak MB': Math.max(...result.samples) };
      const base = rows.find((row) => row.time === time) ?? figures;
      const ratios = { '× time': figures.seconds / base.seconds, '× memory': figures['peak MB'] / base['peak MB'] };
      rows.push({ rows: cards, 'file MB': statSync(file).size / 2 ** 20, time, ...figures, ...ratios });
    }
    database.release();
    removeDataDir(dataDir);
    rmSync(file);
  }
  report('Importing a CSV with people to link', rows);
}
