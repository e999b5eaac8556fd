import { expect } from 'chai';
import { failureOf } from '../support/wait';
import { connectTo } from './driver-suite';
import { describeEngine } from './engine-suite';
import { POSTGRES } from './servers/engines';

describe('a host on PostgreSQL', () => {
  const newHost = POSTGRES.start();
  describeEngine(POSTGRES, newHost);

  it('cannot be written to, even by a function in the query of an account that may', async () => {
    const host = await newHost();
    await host.db.raw(
      `create table t (id int); create function wipe() returns int as 'delete from t returning 1' language sql`,
    );
    const error = await failureOf(connectTo(await host.account('all')).query('select wipe()'));
    expect(error.message).to.contain('read-only');
  });
});
