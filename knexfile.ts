import type { Knex } from 'knex';
import { readConfig } from './app/config';
import { locateDatabase } from './app/database';
import { migrationSource } from './db/migrations';

/** For `npx knex migrate:…`. It reads the service's own settings, and starts the embedded database if need be. */
export default async function knexConfig(): Promise<Knex.Config> {
  const { address } = await locateDatabase(readConfig(process.env));
  return { client: 'pg', connection: (await address()) as Knex.PgConnectionConfig, migrations: { migrationSource } };
}
