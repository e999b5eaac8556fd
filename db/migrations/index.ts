import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Knex } from 'knex';

const load = createRequire(__filename) as (path: string) => Knex.Migration;

/** In a clone the sources decide, because tsc leaves a renamed or deleted migration's output behind in `dist`. */
const sources = join(dirname(require.resolve('lpu-auth/package.json')), 'db', 'migrations');
const isCurrent = (name: string): boolean => !existsSync(sources) || existsSync(join(sources, `${name}.ts`));

/** Every numbered file of this folder, in order. A released migration is never edited or renamed: add another. */
export const MIGRATIONS: Record<string, Knex.Migration> = Object.fromEntries(
  readdirSync(__dirname)
    .flatMap((file) => /^(\d+[-_].+)(?<!\.d)\.[jt]s$/.exec(file)?.[1] ?? [])
    .filter(isCurrent)
    .sort()
    .map((name) => [name, load(`./${name}`)]),
);
