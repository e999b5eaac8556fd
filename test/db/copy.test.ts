import { expect } from 'chai';
import { createSpool } from '../../db/spool';
import { createTemporaryTable } from '../../db/temporary-table';
import { withWriteQueue } from '../../db/write-queue';
import { perSuite } from '../support/cleanup';
import { startService } from '../support/service';
import { failureOf } from '../support/wait';

describe('long lists in the database', () => {
  let db;
  perSuite(async () => void (db = (await startService({}, 'migrated')).db.bulk));

  it('arrive by COPY as they were, whatever their characters and length', () =>
    db.transaction(async (trx) => {
      const odd = ['a\tb', 'c\nd\r', '\\N', 'Ёж №1 😀', '中'.repeat(70_000), '\\'.repeat(70_000)];
      const rows = Array.from({ length: 600 }, (_, at) => [at, at % 7 < 4 || at < 7 ? odd[at % 7] : 'я'.repeat(at)]);
      const table = await createTemporaryTable(trx, '(place integer, value text)');
      await withWriteQueue(trx, async (writes) => writes.copy(table, rows));
      const stored = await trx(table).orderBy('place');
      expect(stored.map(({ place, value }) => [place, value ?? undefined])).to.eql(rows);
    }));

  /** Items 0 and 1 share a key, as do 10 and 11, and so on. The others are alone. */
  async function filledSpool(trx, size) {
    const spool = createSpool(trx);
    const keyOf = (item) => (item % 10 === 1 ? item - 1 : item);
    await spool.add(Array.from({ length: size }, (_, item) => ({ item, keys: [`key${keyOf(item)}`] })));
    return spool;
  }

  it('come back each once, the linked ones together, while writes go on between the chunks', () =>
    db.transaction(async (trx) => {
      const spool = await filledSpool(trx, 9000);
      const table = await createTemporaryTable(trx, '(items text)');
      await withWriteQueue(trx, async (writes) => {
        for await (const groups of spool.linkedGroups(100, new Set(), writes.after)) {
          const rows = groups.map((group) => [group.toSorted((one, other) => one - other).join()]);
          writes.copy(table, rows);
        }
      });
      const firsts = Array.from({ length: 9000 }, (_, item) => item).filter((item) => item % 10 !== 1);
      const expected = firsts.map((item) => (item % 10 === 0 ? `${item},${item + 1}` : `${item}`));
      expect((await trx(table).pluck('items')).sort()).to.eql(expected.sort());
    }));

  it('report a failed write, and not the read that it took with it', async () => {
    const failure = await failureOf(
      db.transaction(async (trx) => {
        const spool = await filledSpool(trx, 9000);
        const table = await createTemporaryTable(trx, '(place integer)');
        await withWriteQueue(trx, async (writes) => {
          for await (const groups of spool.linkedGroups(100, new Set(), writes.after))
            writes.copy(table, [[`not a number ${groups.length}`]]);
        });
      }),
    );
    expect(failure.message).to.contain('invalid input syntax for type integer');
  });
});
