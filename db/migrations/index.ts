import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Knex } from 'knex';

const load = createRequire(__filename) as (path: string) => Knex.Migration;

/** Every numbered file of this folder, in order. A released migration is never edited or renamed: add another. */
export const MIGRATIONS: Record<string, Knex.Migration> = Object.fromEntries(
  readdirSync(__dirname)
    .flatMap((file) => /^(\d+[-_][\w-]+)\.[jt]s$/.exec(file)?.[1] ?? [])
    .sort()
    .map((name) => [name, load(`./${name}`)]),
);

/** Names have no file extension, so the service's compiled files and knex's CLI on the sources agree on them. */
export const migrationSource: Knex.MigrationSource<[string, Knex.Migration]> = {
  getMigrations: () => Promise.resolve(Object.entries(MIGRATIONS)),
  getMigrationName: ([name]) => name,
  getMigration: ([, migration]) => Promise.resolve(migration),
};
