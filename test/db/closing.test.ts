import { expect } from 'chai';
import { addressOf } from '../../db/address';
import { closePool, createPool } from '../../db/pool';
import { newDatabase } from '../support/database';

describe('closing a pool', () => {
  it('waits for the transaction in flight, and then ends', async () => {
    const db = createPool(addressOf((await newDatabase('template0')).DATABASE_URL), { name: 'test', size: 1 });
    let closing;
    const { rows } = await db.transaction((trx) => {
      closing = closePool(db);
      return trx.raw('select 1 as done from pg_sleep(0.05)');
    });
    await closing;
    expect(rows).to.eql([{ done: 1 }]);
  });
});
