import { expect } from 'chai';
import { failureOf } from '../support/wait';
import { connectTo } from './driver-suite';
import { describeEngine } from './engine-suite';
import { SQL_SERVER } from './servers/engines';

describe('a host that speaks SQL Server’s protocol', () => {
  const newHost = SQL_SERVER.start();
  describeEngine(SQL_SERVER, newHost);

  it('is read with a lock timeout and low deadlock priority, and gets nvarchar only for text that needs it', async () => {
    const { url, server } = await newHost();
    await connectTo(url).query('select @p1, @p2', ['A-17', 'Я-17']);
    expect(server.seen.batches.at(-1)).to.equal('set lock_timeout 5000; set deadlock_priority low');
    expect(server.seen.statements[0].parameters).to.eql([
      { type: 'varchar', value: 'A-17' },
      { type: 'nvarchar', value: 'Я-17' },
    ]);
  });

  it('never gets the password if it offers no TLS and the URL says encrypt=true', async () => {
    const { url, server } = await newHost();
    expect((await failureOf(connectTo(`${url}?encrypt=true`).query('select 1'))).message).to.contain('no TLS');
    expect(server.seen.logins).to.equal(0);
  });
});
