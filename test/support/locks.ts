import { expect } from 'chai';
import { Client } from 'pg';
import { defer } from './cleanup';
import { sql } from './database';
import { eventually } from './wait';

/** Runs a statement in a transaction that stays open, and returns the function that ends it. */
export async function holding({ DATABASE_URL }, statement) {
  const client = new Client(DATABASE_URL);
  await client.connect();
  defer(() => client.end());
  await client.query(`begin; ${statement}`);
  return () => client.query('rollback');
}

const BLOCKED = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
export const whenBlocked = (env, count = 1) =>
  eventually(async () => expect(await sql(env.DATABASE_URL, BLOCKED)).to.have.length(count));
