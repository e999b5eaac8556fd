import { join } from 'node:path';
import { knex } from 'knex';
import { openEmbedded } from '../../app/embedded-postgres';
import { readSettings } from '../../app/sources/settings';
import { createVendorTables, vendorCard } from '../sources/clinic';
import { POSTGRES } from '../sources/servers/engines';
import { defer } from '../support/cleanup';
import { sql, TESTER, urlOf, withServices } from '../support/database';
import { scratchFolder } from '../support/files';
import { mcodOf, openDatabase } from './registry';

const ROWS_AT_ONCE = 10_000;
const COLUMNS = 'mkabid, uguid, family, name, ot, date_bd, ss, n_pol, s_doc, n_doc';
/** Each card has its policy in the table of policies too, and one in three has an old one beside it. */
const POLICIES = `
  insert into hlt_PolisMKAB select 2 * MKABID, MKABID, '', N_POL from hlt_MKAB where MKABID > 0;
  insert into hlt_PolisMKAB select 2 * MKABID + 1, MKABID, 'ВМ', 1000000 + MKABID from hlt_MKAB where MKABID > 0 and MKABID % 3 = 0`;

export const newRegistry = () => openDatabase(join(scratchFolder(), 'data'));

/** A PostgreSQL apart from ours. Returns the function that gives host `number` a database on it. */
export async function clinicsServer() {
  const embedded = await openEmbedded(join(scratchFolder(), 'data'));
  defer(embedded.release);
  const address = await embedded.address();

  return async (number, cards, firstKey = 1 + number * cards) => {
    const name = `host${number}`;
    await sql(urlOf(address), `create database ${name}`);
    const db = knex({ client: 'pg', connection: urlOf(address, name) });
    await createVendorTables(db, POSTGRES.types);
    for (let done = 0; done < cards; done += ROWS_AT_ONCE) {
      const rows = Array.from({ length: Math.min(ROWS_AT_ONCE, cards - done) }, (_, at) =>
        vendorCard(firstKey + done + at),
      );
      const json = JSON.stringify(rows).replace(/"\w+":/g, (column) => column.toLowerCase());
      await db.raw(
        `insert into hlt_MKAB (${COLUMNS}) select ${COLUMNS} from json_populate_recordset(null::hlt_MKAB, ?)`,
        [json],
      );
    }
    for (const statement of [POLICIES, 'vacuum analyze']) await db.raw(statement);
    await db.destroy();

    function draw() {
      const { N_POL, DATE_BD } = vendorCard(firstKey + Math.floor(Math.random() * cards));
      return { path: `/auth/${mcodOf(3 * number)}/token?n_pol=${N_POL}&birthday=${DATE_BD}` };
    }
    return { name, draw, port: address.port, urlAt: (port = address.port) => urlOf({ ...address, port }, name) };
  };
}

/** Adds the hosts' sources and sweeps each once. Those of `thenRemoved` leave their cards behind, with no source. */
export async function connectAll(registry, hosts, thenRemoved = []) {
  console.error(`Sweeping ${hosts.length + thenRemoved.length} hosts for the first time…`);
  await withServices(registry.env, async ({ lpus, sources }) => {
    const index = await lpus.load();
    for (const clinic of [...hosts, ...thenRemoved]) {
      const host = index.findHost(clinic.name);
      const { settings, password } = readSettings(host, {
        url: clinic.urlAt(clinic.proxy?.port),
        preset: 'softrust',
        every: 1000,
      });
      await sources.sync(TESTER, await sources.add(TESTER, host, settings, password));
      if (thenRemoved.includes(clinic)) await sources.remove(TESTER, host);
    }
  });
  for (const chore of ['vacuum analyze', 'checkpoint']) await registry.sql(chore);
}
