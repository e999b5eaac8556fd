import type { Knex } from 'knex';
import { holdsData, readFact, recordFact } from '../../db/installation';
import { advisoryLock } from '../../db/sql';

export async function isDemo(db: Knex): Promise<boolean> {
  return (await readFact(db, 'demo')) !== undefined;
}

/** Marks the database as a demo, unless it holds other data, and runs `load` while no other node does. */
export async function asDemo<Result>(db: Knex, load: () => Promise<Result>): Promise<Result> {
  return db.transaction(async (trx) => {
    await advisoryLock(trx, 'demo');
    if (!(await isDemo(db)) && (await holdsData(db))) {
      throw new Error('the database holds other data, and demo data would be mixed with them; use another DATA_DIR');
    }
    // Committed at once, so that an interrupted load is taken up again and not mistaken for other data.
    await recordFact(db, 'demo', 'true');
    return load();
  });
}
