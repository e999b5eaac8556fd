import type { Knex } from 'knex';
import { readConfig } from './app/config';
import { locateDatabase } from './app/database';
import { knexConfig } from './db/pool';

/** Making a file needs no database. It is a separate configuration because `directory` would replace our source. */
const FOR_MAKE: Knex.Config = {
  client: 'pg',
  migrations: {
    directory: 'db/migrations',
    extension: 'ts',
    stub: 'db/migration.stub',
  },
};

/** For `npx knex migrate:…`. It reads the service's own settings, and starts the embedded database if need be. */
export default async function config(): Promise<Knex.Config> {
  if (process.argv.includes('migrate:make')) return FOR_MAKE;
  const { address } = await locateDatabase(readConfig(process.env));
  return knexConfig(address, { name: 'knex', size: 2 });
}
