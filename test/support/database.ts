import { randomBytes } from 'node:crypto';
import { Client } from 'pg';
import { readConfig } from '../../app/config';
import { open } from '../../app/lifecycle';
import { createLogger } from '../../app/logging/logger';
import { defer } from './cleanup';
import { fixture } from './files';
import { DOCTOR_DESK } from './sample';
import { joinCluster } from './shared-cluster';

export const APP_SECRET = 'a secret that only these tests ever use';
export const TESTER = { source: 'cli', name: 'tester' };
const ignore = () => undefined;
export const SILENT = () => ({ progress: ignore, rejected: ignore, warned: ignore });

export const urlOf = ({ user, password, host, port }, database = 'postgres') =>
  `postgres://${user}:${password}@${host}:${port}/${database}`;

export async function sql(url, text, values?) {
  const client = new Client(url);
  await client.connect();
  try {
    return [await client.query(text, values)].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}

/** Each of these builds on the one before. */
const TEMPLATES = {
  migrated: async () => undefined,
  lpus: ({ imports }) => imports.fromFile(TESTER, 'lpus', fixture('lpus.csv'), {}, SILENT),
  async sample({ imports, applications }) {
    await imports.fromFile(TESTER, 'cards', fixture('cards.csv'), {}, SILENT);
    await applications.add(TESTER, { name: 'DoctorDesk', guid: DOCTOR_DESK, doctor: 'required' });
  },
};

export async function withServices(env, work) {
  const opened = await open(readConfig(env), createLogger('silent'));
  try {
    return await work(opened.services);
  } finally {
    await opened.close();
  }
}

export async function loadSample(env) {
  for (const fill of Object.values(TEMPLATES)) await withServices(env, fill);
}

/** A template gets its name once it is filled, so that no worker copies half of one. */
async function createTemplates(address) {
  const existing = (await sql(urlOf(address), 'select datname from pg_database')).map(({ datname }) => datname);
  let previous = 'template0';
  for (const [name, fill] of Object.entries(TEMPLATES)) {
    if (!existing.includes(name)) {
      const draft = `draft_${process.pid}`;
      await copyDatabase(address, previous, draft);
      await withServices({ DATABASE_URL: urlOf(address, draft), APP_SECRET }, fill);
      await sql(urlOf(address), `alter database ${draft} rename to ${name}`);
    }
    previous = name;
  }
}

/** Without fsync, copying the files is quicker than PostgreSQL's default of logging every page. */
const copyDatabase = (address, from, to) =>
  sql(urlOf(address), `create database ${to} template ${from} strategy file_copy`);

let cluster;

/** The settings for a database of its own, on the one real PostgreSQL that the tests share. */
export async function newDatabase(template: 'template0' | keyof typeof TEMPLATES = 'sample') {
  const address = await (cluster ??= joinCluster(createTemplates));
  const name = `test_${randomBytes(6).toString('hex')}`;
  await copyDatabase(address, template, name);
  defer(() => sql(urlOf(address), `drop database ${name} with (force)`));
  return { DATABASE_URL: urlOf(address, name), APP_SECRET };
}
