import type { Knex } from 'knex';
import type { DatabaseAddress } from '../../db/address';
import { closePool, createPool } from '../../db/pool';
import { select, selectOne } from '../../db/sql';
import { generateSecret } from '../crypto/secrets';
import { inventGuid, inventPerson } from './people';

/** The demo's host that is read live, from a second database on the demo's own server. */
export const LIVE_LPU = { guid: inventGuid('500401'), mcod: '500401', name: 'Городская поликлиника № 2', host: 'gp2' };

const FIRST_PERSON = 1000;
const CARDS = 60;
/** Has the card with key 1, which the demo's command closes. */
export const LIVE_PATIENT = inventPerson(FIRST_PERSON + 1);

/** The columns that the preset reads, under the vendor's names. */
const TABLES = `
  create table oms_LPU (LPUID int primary key, GUIDLPU uuid, MCOD text, M_NAMES text, rf_MainLPUID int);
  create table hlt_MKAB (
    MKABID int primary key, UGUID uuid, FAMILY text, NAME text, OT text, DATE_BD timestamp, SS text,
    S_POL text, N_POL text, S_DOC text, N_DOC text, rf_LPUID int, isClosed int);
  create table hlt_PolisMKAB (PolisMKABID int primary key, rf_MKABID int, S_POL text, N_POL text);
  create index on hlt_MKAB (DATE_BD);
  create index on hlt_MKAB (UGUID);
  create index on hlt_PolisMKAB (rf_MKABID)`;

function cardRow(key: number): object {
  const { family, name, patronymic, birthday, snils, enp, s_doc, n_doc } = inventPerson(FIRST_PERSON + key);
  return {
    mkabid: key,
    uguid: inventGuid(`live card ${key}`),
    family,
    name,
    ot: patronymic,
    date_bd: birthday,
    // The last card has a mistyped СНИЛС, so that the console has a bad value to show.
    ss: key === CARDS ? snils.slice(0, 7) : snils,
    s_pol: '',
    n_pol: enp,
    s_doc,
    n_doc,
    rf_lpuid: 1,
    isclosed: 0,
  };
}

async function fill(trx: Knex.Transaction): Promise<void> {
  await trx.raw(TABLES);
  await trx('oms_lpu').insert({
    lpuid: 1,
    guidlpu: LIVE_LPU.guid,
    mcod: LIVE_LPU.mcod,
    m_names: LIVE_LPU.name,
    rf_mainlpuid: 0,
  });
  await trx('hlt_mkab').insert(Array.from({ length: CARDS }, (_, index) => cardRow(index + 1)));
  await trx('hlt_polismkab').insert({ polismkabid: 1, rf_mkabid: 2, s_pol: 'ВМ', n_pol: '774411' });
}

async function clinicName(db: Knex): Promise<string> {
  return (await selectOne<{ name: string }>(db, `select left(current_database(), 40) || '_demo_clinic' as name`)).name;
}

async function inClinic<Result>(
  address: DatabaseAddress,
  database: string,
  work: (clinic: Knex) => Promise<Result>,
): Promise<Result> {
  const clinic = createPool(async () => ({ ...(await address()), database }), { name: 'demo', size: 1 });
  return work(clinic).finally(() => closePool(clinic));
}

/** Makes the clinic's database and a read-only account, unless they are there, and gives the account a new password. */
export async function openClinic(db: Knex, address: DatabaseAddress): Promise<{ url: string; password: string }> {
  const name = await clinicName(db);
  const password = generateSecret();
  if (!(await db('pg_database').where({ datname: name }).first<unknown>('oid'))) {
    await db.raw(`create database ?? template template0 encoding 'UTF8'`, [name]);
  }
  const roles = await select(db, 'select from pg_roles where rolname = :name', { name });
  await db.raw(`${roles.length > 0 ? 'alter' : 'create'} role ?? login password '${password}'`, [name]);
  await inClinic(address, name, async (clinic) => {
    if (!(await clinic.schema.hasTable('hlt_mkab'))) await clinic.transaction(fill);
    await clinic.raw('grant select on hlt_MKAB, hlt_PolisMKAB, oms_LPU to ??', [name]);
  });
  const { host = 'localhost', port = 5432 } = await address();
  const server = host.startsWith('/') ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  const account = encodeURIComponent(name);
  return { url: `postgres://${account}@${server}:${port}/${account}`, password };
}

/** Does what the clinic's own system would, and tells the service nothing. */
export async function setLiveCardClosed(db: Knex, address: DatabaseAddress, closed: boolean): Promise<void> {
  await inClinic(address, await clinicName(db), (clinic) =>
    clinic('hlt_mkab')
      .where({ mkabid: 1 })
      .update({ isclosed: Number(closed) }),
  );
}
