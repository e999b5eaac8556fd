import { inventGuid, inventPerson } from '../../app/demo/people';
import { readSettings } from '../../app/sources/settings';
import { TESTER } from '../support/database';
import { BRANCH, CLINIC, HOSPITAL } from '../support/sample';
import { startService } from '../support/service';

/** The advisory lock that an import holds while it writes. */
export const AS_AN_IMPORT = `select pg_advisory_xact_lock(${0x4c5055}, 2)`;
export const ZERO_GUID = '00000000-0000-0000-0000-000000000000';
/** The values of `rf_LPUID`. The hospital is another host's. */
export const AT = { nowhere: 0, clinic: 1, branch: 2, hospital: 3 };

/** The vendor's tables, with their dummy rows and one of the columns that come and go. */
export async function createVendorTables(db, { guid, timestamp }) {
  const text = (...names) => names.map((name) => `${name} varchar(60) not null default ''`).join(', ');
  await db.raw(`
    create table oms_LPU (LPUID int primary key, GUIDLPU ${guid} not null, ${text('MCOD', 'M_NAMES')}, rf_MainLPUID int);
    create table hlt_MKAB (
      MKABID int primary key, UGUID ${guid} not null, DATE_BD ${timestamp} not null, rf_LPUID int not null default 0,
      isClosed int not null default 0, x_Status int, ${text('FAMILY', 'NAME', 'OT', 'SS', 'S_POL', 'N_POL', 'S_DOC', 'N_DOC')});
    create table hlt_PolisMKAB (PolisMKABID int primary key, rf_MKABID int not null, ${text('S_POL', 'N_POL')});
    create index by_birthday on hlt_MKAB (DATE_BD);
    create index by_guid on hlt_MKAB (UGUID);
    create index by_card on hlt_PolisMKAB (rf_MKABID);
    insert into oms_LPU (LPUID, GUIDLPU, MCOD) values
      (0, '${ZERO_GUID}', ''), (1, '${CLINIC}', ''), (2, '${inventGuid('unknown to us')}', '500102'), (3, '${HOSPITAL}', '0500201');
    insert into hlt_MKAB (MKABID, UGUID, DATE_BD) values (0, '${ZERO_GUID}', '1900-01-01');
    insert into hlt_PolisMKAB (PolisMKABID, rf_MKABID) values (0, 0)`);
}

/** The row of an invented patient. */
export function vendorCard(key, changes = {}) {
  const { family, name, patronymic, birthday, enp, snils, s_doc, n_doc } = inventPerson(key);
  return {
    MKABID: key,
    UGUID: inventGuid(`host card ${key}`),
    FAMILY: family,
    NAME: name,
    OT: patronymic,
    DATE_BD: birthday,
    SS: snils,
    N_POL: enp,
    S_DOC: s_doc,
    N_DOC: n_doc,
    rf_LPUID: AT.clinic,
    isClosed: 0,
    ...changes,
  };
}

export const byPolicy = (card) => ({ n_pol: card.N_POL, birthday: card.DATE_BD.slice(0, 10) });
export const byPassport = (card) => ({ s_doc: card.S_DOC, n_doc: card.N_DOC });

/** Adds a source and waits for the first sweep, after which only the test starts one. */
export async function connectHost(service, name, input) {
  const host = (await service.lpus.load()).findHost(name);
  const { settings, password } = readSettings(host, { every: 1000, ...input });
  await service.sources.add(TESTER, host, settings, password);
  const report = async () => (await service.sources.list()).find((one) => one.host.id === host.id);
  async function change(changes, newPassword?) {
    await service.sources.change(TESTER, host, changes, newPassword);
    await service.tokens.referenceData.refresh();
  }
  const sync = async (options?) => service.sources.sync(TESTER, (await report()).source, options);
  await sync();
  await service.tokens.referenceData.refresh();
  return { host, report, change, sync };
}

/** A clinic's database with the vendor's tables, and what its clerks do to it. */
export async function vendorDatabase(engine, newHost, cardCount) {
  const database = await newHost();
  const { db } = database;
  await createVendorTables(db, engine.types);
  // Keys have gaps, so that a test can put a card below the highest.
  const cards = Array.from({ length: cardCount }, (_, index) => vendorCard(10 * (index + 1)));
  await db.batchInsert('hlt_MKAB', cards, 500);
  let lastKey = 10 * cardCount;
  return {
    ...database,
    cards,
    async add(changes = {}) {
      const card = vendorCard(changes.MKABID ?? (lastKey += 10), changes);
      await db('hlt_MKAB').insert(card);
      return card;
    },
    async update(card, changes) {
      await db('hlt_MKAB').where({ MKABID: card.MKABID }).update(changes);
      return { ...card, ...changes };
    },
    remove: (...gone) =>
      db('hlt_MKAB')
        .whereIn(
          'MKABID',
          gone.map(({ MKABID }) => MKABID),
        )
        .delete(),
    restore: (...back) => db('hlt_MKAB').insert(back),
  };
}

/** The real service, with the host gp1 read from such a database. */
export async function connectedClinic(engine, newHost, { cards = 5, source = {}, settings = {}, before } = {}) {
  const clinic = await vendorDatabase(engine, newHost, cards);
  const service = await startService(settings, 'lpus');
  await before?.(service, clinic);
  const connected = await connectHost(service, 'gp1', { url: clinic.url, preset: 'softrust', ...source });

  /** The answer in a few words: its status, the history's reason, and whether the host confirmed it. */
  async function ask(query, options?) {
    const { status } = await service.token(query, options);
    const { reason, freshness } = await service.lastRow();
    return [status, reason, freshness].filter(Boolean).join(' ');
  }
  const cardOf = async (query, lpu = CLINIC) => (await service.token(query, { lpu })).claims?.Patient.Mkab;
  return {
    ...clinic,
    ...connected,
    service,
    ask,
    cardOf,
    askCod: (query) => ask(query, { lpu: 'cod' }),
    inBranch: (query) => cardOf(query, BRANCH),
  };
}
