import type { Knex } from 'knex';
import { MIGRATIONS } from './migrations';
import { recordingRelations } from './tables';

/** The tables of migrations up to this number are listed in `tables.ts`. */
const LAST_OF_FIRST_RELEASE = 7;

function recorded(migration: Knex.Migration): Knex.Migration {
  return {
    ...migration,
    up: (db) => recordingRelations(db, () => migration.up(db)),
    down: migration.down && ((db) => recordingRelations(db, async () => migration.down?.(db))),
  };
}

/** Names have no file extension, so the service's compiled files and knex's CLI on the sources agree on them. */
export const migrationSource: Knex.MigrationSource<[string, Knex.Migration]> = {
  getMigrations: () => Promise.resolve(Object.entries(MIGRATIONS)),
  getMigrationName: ([name]) => name,
  getMigration: ([name, migration]) =>
    Promise.resolve(parseInt(name, 10) > LAST_OF_FIRST_RELEASE ? recorded(migration) : migration),
};
