import { expect } from 'chai';
import { onDays, oneOfGuids } from '../../app/sources/reading/conditions';
import { createHostReader } from '../../app/sources/reading/reader';
import { perSuite } from '../support/cleanup';
import { eventually, failureOf } from '../support/wait';
import { connectTo, describeConnection } from './connection-suite';

const GUID = 'abcdef01-0000-4000-8000-00000000000a';

export { connectTo };

/** How one engine is read, below anything that knows of cards. `newHost` makes a database on it. */
export function describeDriver(engine, newHost) {
  describe('the driver', () => {
    let host;
    let tables = 0;
    perSuite(async () => (host = await newHost()));
    afterEach(() => host.proxy.mend());

    /** Makes a table whose rows are given as SQL, and a reader of it. */
    async function readerOf({ key = 'int', birthday = 'date', mkab = 'varchar(40)' }, rows, timeouts?) {
      const table = `patients_${++tables}`;
      await host.db.raw(`create table ${table} (id ${key}, born ${birthday}, guid ${mkab})`);
      // SQL Server takes a thousand rows at most.
      for (let first = 0; first < rows.length; first += 1000) {
        await host.db.raw(`insert into ${table} values (${rows.slice(first, first + 1000).join('), (')})`);
      }
      const query = `select id as ${engine.key}, born as birthday, guid as mkab, 'Ёлкина' as family from ${table}`;
      return { table, ...createHostReader(connectTo(host.url, timeouts), { preset: null, query }) };
    }
    const manyRows = (count) => Array.from({ length: count }, (_, index) => `${index}, '1980-01-01', '${GUID}'`);

    const KEYS = {
      'big integers': ['bigint', ['-1', '9007199254740992', '9007199254740993', '9007199254740994']],
      decimals: ['decimal(30, 2)', ['1.25', '1.5', '12345678901234567890123.01', '12345678901234567890123.02']],
      texts: ['varchar(20)', [`''`, `'10'`, `'9'`, `'it''s'`, `'Я-1'`]],
      GUIDs: [engine.types.guid, ['f', '0', 'a', '7'].map((digit) => `'${digit}${GUID.slice(1)}'`)],
      times: [engine.types.exactTime, [1, 2, 3, 4].map((last) => `'2020-01-01 10:00:00.00000${last}'`)],
      bytes: [engine.types.binary, ['00ff', '80', 'c328', 'ff'].map(engine.bytes)],
      floats: ['double precision', ['0.1', '1000001', '1000002', '5099990000000011', '5099990000000012']],
      'short floats': ['float(24)', ['0.1', '1000001', '1000002', '123456792']],
    };
    for (const [kind, [key, values]] of Object.entries(KEYS)) {
      it(`pages through keys that are ${kind}, keeps each card's rows together, and finds each by its key`, async () => {
        const reader = await readerOf(
          { key },
          [...values, ...values].map((value) => `${value}, '1980-01-01', ''`),
        );
        const cards = [];
        for (let page = { next: undefined }, first = true; first || page.next !== undefined; first = false) {
          page = await reader.page(page.next ?? {}, 3);
          cards.push(...page.cards);
        }
        expect(cards.map(({ rows }) => rows.length)).to.eql(values.map(() => 2));
        for (const card of cards) expect(await reader.byKeys([card.key])).to.eql([card]);
        expect((await reader.page({ after: cards.at(-2).key }, 9)).cards).to.eql(cards.slice(-1));
        expect(await reader.countKeys(cards[1].key)).to.equal(2);
      });
    }

    const BIRTHDAYS = {
      date: [`'1983-05-02'`, `'1983-05-12'`],
      [engine.types.timestamp]: [`'1983-05-02 23:59:59'`, `'1983-05-03 00:00:00'`],
      'varchar(20)': [`'02.05.1983'`, `'12.05.1983'`],
      int: ['19830502', '19830503'],
      'double precision': ['19830502', '19830503'],
    };
    for (const [birthday, [right, wrong]] of Object.entries(BIRTHDAYS)) {
      it(`finds the cards of a birthday that is stored as ${birthday}`, async () => {
        const reader = await readerOf({ birthday }, [`1, ${right}, ''`, `2, ${wrong}, ''`]);
        const found = await reader.search('birthday', onDays(['1753-01-01', '1983-05-02', '9999-12-31']), 10);
        expect(found.map(({ key }) => key)).to.eql(['1']);
        expect(found[0].rows[0].birthday).to.match(/^(1983-?05-?02|02\.05\.1983)/);
        expect(found[0].rows[0].family).to.equal('Ёлкина');
      });
    }

    it('reads a number in a float with all its digits', async () => {
      const rows = ['1000001, null, 5099990000000011', '1000002, null, 9000000000000001'];
      const { cards } = await (await readerOf({ key: 'float(24)', mkab: 'double precision' }, rows)).page({}, 9);
      expect(cards.map(({ key, rows: [{ mkab }] }) => `${key}, null, ${mkab}`)).to.eql(rows);
    });

    it('finds a GUID however the host keeps it', async () => {
      const stored = [
        [engine.types.guid, `'${GUID}'`],
        ['varchar(40)', `'{${GUID.toUpperCase()}}'`],
        [engine.types.binary, engine.bytes(GUID.replaceAll('-', ''))],
      ];
      for (const [mkab, value] of stored) {
        const reader = await readerOf({ mkab }, [`1, null, ${value}`, '2, null, null']);
        expect(await reader.search('mkab', oneOfGuids([GUID]), 10), mkab).to.have.length(1);
      }
    });

    it('reads a key with more rows than a page holds, and gives up only one with thousands', async () => {
      const reader = await readerOf({}, [
        ...Array(4).fill(`1, null, ''`),
        ...Array(2000).fill(`2, null, ''`),
        `3, null, ''`,
      ]);
      const first = await reader.page({}, 3);
      const second = await reader.page(first.next, 3);
      expect(first.cards.map(({ rows }) => rows.length)).to.eql([4]);
      expect(second.cards[0].unreadable.en).to.contain('a key must stand for one card');
      expect((await reader.page(second.next, 3)).cards.map(({ key }) => key)).to.eql(['3']);
    });

    it('never takes a link that ends in mid-result for a short page', async () => {
      const reader = await readerOf({}, manyRows(2000));
      await reader.columns();
      host.proxy.cut(30_000);
      expect((await failureOf(reader.page({}, 5000))).failure).to.equal('unreachable');
      host.proxy.mend();
      expect((await reader.page({}, 5000)).cards).to.have.length(2000);
    });

    it('gives up on a link that stalls in mid-result, and closes it', async () => {
      const reader = await readerOf({}, manyRows(2000), { statementMs: 700 });
      await eventually(() => reader.columns());
      host.proxy.stall(30_000);
      expect((await failureOf(reader.page({}, 5000))).failure).to.equal('timeout');
      await eventually(() => expect(host.proxy.open()).to.equal(0));
    });
  });

  describeConnection(engine, newHost);
}
