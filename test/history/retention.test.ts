import { expect } from 'chai';
import { statusesOf, times } from '../support/client';
import { signedIn } from '../support/console';
import { daysAgo, findingsOf, recordRow, tamper } from '../support/history';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { eventually, failureOf } from '../support/wait';

async function withOldRows() {
  const service = await startService();
  for (const days of [400, 300, 200, 100, 29]) {
    await times(1000, () => recordRow(service, daysAgo(days)));
    await service.history.sealer.seal();
  }
  return service;
}
const rowsIn = async (service) => (await service.sql('select count(*) from issuance_history'))[0].count;

describe('retention', () => {
  it('is off by default', async () => {
    const service = await withOldRows();
    expect([await service.history.retention.run(), await rowsIn(service)]).to.eql([0, 5000]);
  });

  it('a server removes old rows while it issues tokens, the rest verifies, and the console says when', async () => {
    const service = await startService({ ...(await withOldRows()).env, HISTORY_RETENTION_DAYS: '30' });
    expect(await statusesOf(50, () => service.token(SEMYONOV))).to.eql({ 200: 50 });
    await eventually(async () => expect(await rowsIn(service)).to.equal(1050));
    expect(await findingsOf(service)).to.eql([]);
    const page = await (await signedIn(service, 'auditor')).read('/admin/verify');
    expect(page).to.match(/kept for 30 days\. It last ran on \d\d\.\d\d\.\d{4} .* removed so far: 4,000/);

    await tamper(service, 'delete from issuance_history where id = 4001');
    expect(await findingsOf(service)).to.eql(['issuance_history removed 4001']);
  });

  it('the chain goes on after every row has gone', async () => {
    const service = await startService({ ...(await withOldRows()).env, HISTORY_RETENTION_DAYS: '1' });
    await eventually(async () => expect(await rowsIn(service)).to.equal(0));
    await service.token(SEMYONOV);
    await service.history.sealer.seal();
    expect([await rowsIn(service), await findingsOf(service)]).to.eql([1, []]);
  });

  it('cannot be tricked into removing recent rows by a backdated seal', async () => {
    const first = await withOldRows();
    await tamper(first, `update seals set newest_at = '2000-01-01'`);
    const service = await startService({ ...first.env, HISTORY_RETENTION_DAYS: '30' });
    await eventually(async () =>
      expect((await failureOf(service.history.retention.run())).message).to.contain('damaged seal 1'),
    );
    expect(await rowsIn(service)).to.equal(5000);
  });
});
