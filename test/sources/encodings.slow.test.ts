import { expect } from 'chai';
import { encode } from 'iconv-lite';
import { createHostReader } from '../../app/sources/reading/reader';
import { defer, perSuite } from '../support/cleanup';
import { failureOf } from '../support/wait';
import { connectTo } from './connection-suite';
import { MARIADB, POSTGRES } from './servers/engines';

const hex = (text, encoding = 'cp1251') => encode(text, encoding).toString('hex');
/** No letter of cp1251. */
const BAD_BYTE = '98';
const PATIENTS = [
  ['А-1', 'Ёлкина'],
  ['Б-2', 'Щукин'],
  ['Я-3', 'Яшина'],
];

/** What holds wherever `encoding=` is needed. `textOf` is the SQL for text with these bytes, and `parameter` the first. */
function itReadsByTheOption(newHost, { key, parameter, textOf }) {
  async function hostWith(encoding) {
    const host = await newHost();
    const rows = PATIENTS.map((row) => `(${row.map((cell) => textOf(hex(cell, encoding))).join(', ')}, null)`);
    await host.db.raw(`create table t (id varchar(9), family varchar(40), born date); insert into t values ${rows}`);
    return { ...host, connection: connectTo(`${host.url}?encoding=${encoding}`) };
  }

  for (const encoding of ['cp1251', 'koi8-r', 'cp866', 'utf8']) {
    it(`is read in ${encoding}, with Russian keys, literals and column names`, async () => {
      const { connection } = await hostWith(encoding);
      const query = `select id as ${key}, family as Фамилия, born as birthday, 'Анна' as name, '' as snils
        from t where family <> 'Щукин'`;
      const reader = createHostReader(connection, { preset: null, query });
      const card = (id, family) => ({ key: id, rows: [{ family, birthday: '', name: 'Анна', snils: '' }] });
      expect((await reader.page({}, 9)).cards).to.have.deep.members([card('А-1', 'Ёлкина'), card('Я-3', 'Яшина')]);
      expect(await reader.byKeys(['Я-3'])).to.eql([card('Я-3', 'Яшина')]);
    });
  }

  it('gives U+FFFD for a byte that is no letter, and refuses a letter that it lacks, on one connection', async () => {
    const { db, proxy, connection } = await hostWith('cp1251');
    await db.raw(`insert into t values ('4', ${textOf(`${hex('Ив')}${BAD_BYTE}`)}, null)`);
    const find = (id) => connection.query(`select family from t where id = ${parameter}`, [id]);
    expect((await failureOf(find('Ә1'))).failure).to.equal('value');
    expect((await failureOf(connection.query(`select 'Ә'`))).message).to.contain('query has a character');
    expect((await find('4')).rows).to.eql([['Ив\uFFFD']]);
    expect(proxy.seen.connections).to.equal(1);
  });
}

describe('a PostgreSQL', () => {
  const newHost = POSTGRES.start();
  const textOf = (bytes) => `E'${bytes.replace(/../g, '\\x$&')}'`;

  describe('in SQL_ASCII', () => {
    itReadsByTheOption(() => newHost('SQL_ASCII'), { key: 'key', parameter: '$1', textOf });

    /** Its one column is named Фамилия. */
    async function hostInCp1251(rows = 1) {
      const host = await newHost('SQL_ASCII');
      await host.db.raw(`do $$ begin
        execute format('create table t as select %L::text as %I from generate_series(1, ${rows})',
          ${textOf(hex('Ёлкина'))}, ${textOf(hex('Фамилия'))}); end $$`);
      return host;
    }

    it('names the option when a row or a name is not UTF-8', async () => {
      const connection = connectTo((await hostInCp1251()).url);
      for (const sql of ['select t::text from t', 'select * from t', 'select "Фамилия" from t']) {
        const { text } = await failureOf(connection.query(sql));
        for (const words of [text.en, text.ru]) expect(words, sql).to.contain('?encoding=cp1251');
      }
    });

    it('has its own Russian names, a long result and its errors read by the option', async () => {
      const connection = connectTo(`${(await hostInCp1251(20_000)).url}?encoding=win1251`);
      const { columns, rows } = await connection.query('select "Фамилия", null from t');
      expect(columns[0].name).to.equal('Фамилия');
      expect(rows).to.eql(Array(20_000).fill(['Ёлкина', null]));
      expect((await failureOf(connection.query('select "Имя" from t'))).message).to.contain('"Имя" does not exist');
    });
  });

  it('in WIN1251 refuses a letter that it lacks and a byte that is no letter as values, on one connection', async () => {
    const { url, db, proxy } = await newHost('WIN1251');
    await db.raw(`create table t as select ${textOf(BAD_BYTE)}::text as family`);
    const connection = connectTo(url);
    expect((await failureOf(connection.query('select $1::text', ['Ә1']))).failure).to.equal('value');
    expect((await failureOf(connection.query('select family from t'))).failure).to.equal('value');
    expect(proxy.seen.connections).to.equal(1);
  });

  it('that knows its encoding is read by that, whatever the option says', async () => {
    const { url, db } = await newHost('UTF8');
    await db.raw(`create table t as select 'Әлиева' as family`);
    expect((await connectTo(`${url}?encoding=cp1251`).query('select family from t')).rows).to.eql([['Әлиева']]);
  });
});

(MARIADB.available ? describe : describe.skip)('a MariaDB', () => {
  let newHost;
  perSuite(async () => (newHost = await MARIADB.start()));

  describe('in latin1', () => {
    itReadsByTheOption(() => newHost('latin1'), { key: '`key`', parameter: '?', textOf: (bytes) => `x'${bytes}'` });
  });

  it('that gives each client cp1251 still understands a Russian value', async () => {
    const { url, db } = await newHost('cp1251');
    await db.raw(
      `create table t (id varchar(9)); insert into t values ('Я-3'); set global init_connect = 'set names cp1251'`,
    );
    defer(() => db.raw(`set global init_connect = ''`));
    expect((await connectTo(url).query('select id from t where id = ?', ['Я-3'])).rows).to.eql([['Я-3']]);
  });

  it('in cp1251 refuses a letter that it lacks as a value, and itself puts ? for a byte that is no letter', async () => {
    const { url, db } = await newHost('cp1251');
    await db.raw(`create table t (family varchar(9)); insert into t values (x'${hex('Ив')}${BAD_BYTE}')`);
    const connection = connectTo(url);
    expect((await failureOf(connection.query('select 1 from t where family = ?', ['Ә1']))).failure).to.equal('value');
    expect((await connection.query('select family from t')).rows).to.eql([['Ив?']]);
  });
});
