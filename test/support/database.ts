import { Client } from 'pg';
import { readConfig } from '../../app/config';
import { open } from '../../app/lifecycle';
import { createLogger } from '../../app/logging/logger';
import { openEmbedded } from '../../app/embedded-postgres';
import { defer } from './cleanup';
import { fixture, makeFolder, removeDataDir } from './files';
import { DOCTOR_DESK } from './sample';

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

async function startCluster() {
  const folder = makeFolder();
  const embedded = await openEmbedded(folder);
  const address = await embedded.address();
  let previous = 'template0';
  for (const [name, fill] of Object.entries(TEMPLATES)) {
    await sql(urlOf(address), `create database ${name} template ${previous}`);
    await withServices({ DATABASE_URL: urlOf(address, name), APP_SECRET }, fill);
    previous = name;
  }
  return { folder, embedded, address };
}

let cluster;
let databases = 0;

/** The settings for a database of its own, on the one real PostgreSQL that the tests share. */
export async function newDatabase(template: 'template0' | keyof typeof TEMPLATES = 'sample') {
  const { address } = await (cluster ??= startCluster());
  const name = `test_${++databases}`;
  await sql(urlOf(address), `create database ${name} template ${template}`);
  defer(() => sql(urlOf(address), `drop database ${name} with (force)`));
  return { DATABASE_URL: urlOf(address, name), APP_SECRET };
}

export async function stopCluster() {
  if (!cluster) return;
  const { folder, embedded } = await cluster;
  embedded.release();
  removeDataDir(folder);
}
