import { randomBytes } from 'node:crypto';
import { sql } from './database';

/** Adds an ordinary role, runs `grants` with `ROLE` standing for its name, and returns the settings that connect as it. */
export async function asNewRole(env, grants = '') {
  const url = new URL(env.DATABASE_URL);
  url.username = url.password = `role_${randomBytes(6).toString('hex')}`;
  const statements = `create role ROLE login password 'ROLE'; ${grants}`;
  await sql(env.DATABASE_URL, statements.replaceAll('ROLE', url.username));
  return { ...env, DATABASE_URL: url.href };
}

export const withOptions = (env, query) => ({ ...env, DATABASE_URL: `${env.DATABASE_URL}?${query}` });

/** Gives the database other defaults, as a DBA does. */
export function setDefaults({ DATABASE_URL }, settings) {
  const name = new URL(DATABASE_URL).pathname.slice(1);
  return sql(DATABASE_URL, settings.map((setting) => `alter database ${name} set ${setting}`).join(';'));
}
