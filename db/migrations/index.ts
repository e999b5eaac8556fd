import type { Knex } from 'knex';
import * as foundation from './001-foundation';
import * as registry from './002-registry';
import * as applications from './003-applications';
import * as history from './004-history';
import * as tokens from './005-tokens';
import * as staff from './006-staff';
import * as imports from './007-imports';

/** In order. A released migration is never edited or renamed: add another. */
export const MIGRATIONS: Record<string, Knex.Migration> = {
  '001-foundation': foundation,
  '002-registry': registry,
  '003-applications': applications,
  '004-history': history,
  '005-tokens': tokens,
  '006-staff': staff,
  '007-imports': imports,
};

/** Names have no file extension, so the service's compiled files and knex's CLI on the sources agree on them. */
export const migrationSource: Knex.MigrationSource<[string, Knex.Migration]> = {
  getMigrations: () => Promise.resolve(Object.entries(MIGRATIONS)),
  getMigrationName: ([name]) => name,
  getMigration: ([, migration]) => Promise.resolve(migration),
};
