import { connectHost } from '../sources/clinic';
import { POSTGRES } from '../sources/servers/engines';
import { TESTER } from './database';

const COLUMNS = [
  'mkab',
  'lpu',
  'personguid',
  'family',
  'name',
  'patronymic',
  'birthday',
  'enp',
  'snils',
  's_doc',
  'n_doc',
  'closed',
];

/** A host's database whose one table has the import's own columns, and a source that reads any of them. */
export async function hostWithTable(service, lpu) {
  const { db, url } = await POSTGRES.start()();
  await db.raw(
    `create table patients (id integer primary key, ${COLUMNS.map((column) => `${column} text`).join(', ')})`,
  );
  const empty = Object.fromEntries(COLUMNS.map((column) => [column, null]));
  let source;

  async function remove() {
    if (source) await service.sources.remove(TESTER, source.host);
    source = undefined;
    await service.tokens.referenceData.refresh();
  }

  return {
    put: (id, values) =>
      db('patients')
        .insert({ ...empty, ...values, id })
        .onConflict('id')
        .merge(),
    delete: (id) => db('patients').where({ id }).delete(),
    /** Adds the source, or changes its query, and sweeps. */
    async read(columns) {
      const query = `select id as key, ${columns.join(', ')} from patients`;
      if (!source) return void (source = await connectHost(service, lpu, { url, query }));
      await source.change({ query });
      await source.sync({ acceptMissing: true });
    },
    sync: () => source.sync({ acceptMissing: true }),
    change: (settings) => source.change(settings),
    remove,
    reset: () => remove().then(() => db('patients').delete()),
  };
}
