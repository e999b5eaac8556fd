import { expect } from 'chai';
import { parseCheckpoint } from '../../app/history/chain/checkpoint';
import { TAGGED_COLUMNS } from '../../app/history/logs';
import { createRetention } from '../../app/history/retention';
import { statusesOf, times } from '../support/client';
import { signedIn } from '../support/console';
import { TESTER } from '../support/database';
import { daysAgo, findingsOf, recordRow, tamper } from '../support/history';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { eventually, failureOf } from '../support/wait';

const HISTORY = `log = 'issuance_history'`;
const COLUMNS = [...TAGGED_COLUMNS.issuance_history, 'tag'].join();

/** One seal for each list, with a row of each age in days. `prune` is a run of retention for 30 days. */
async function withSeals(...seals) {
  const service = await startService();
  for (const ages of seals) {
    await Promise.all(ages.map((days) => recordRow(service, daysAgo(days))));
    await service.history.sealer.seal();
  }
  return {
    ...service,
    prune: (options?, days = 30) =>
      createRetention(service.db.service, service.keyring, service.staffLog, days).run(options),
    ids: async () => (await service.sql('select id from issuance_history order by id')).map(({ id }) => id),
  };
}

describe('retention', () => {
  it('is off by default', async () => {
    const service = await withSeals([400]);
    expect([(await service.history.retention.run()).removed, await service.ids()]).to.eql([0, [1]]);
  });

  it('a server removes old rows while it issues tokens, the rest verifies, and the console says when', async () => {
    const first = await withSeals(...[400, 300, 200, 100, 29].map((days) => Array(1000).fill(days)));
    const service = await startService({ ...first.env, HISTORY_RETENTION_DAYS: '30' });
    expect(await statusesOf(50, () => service.token(SEMYONOV))).to.eql({ 200: 50 });
    await eventually(async () => expect(await first.ids()).to.have.length(1050));
    expect(await findingsOf(service)).to.eql([]);
    const page = await (await signedIn(service, 'auditor')).open('/admin/verify');
    expect(page.text).to.match(/kept for 30 days\. It last ran on \d\d\.\d\d\.\d{4} .* removed so far: 4,000/);

    await tamper(service, 'delete from issuance_history where id = 4001');
    expect(await findingsOf(service)).to.eql(['issuance_history removed 4001']);
  });

  it('the chain goes on after every row has gone', async () => {
    const service = await withSeals([400], [40]);
    await service.prune();
    await service.token(SEMYONOV);
    await service.history.sealer.seal();
    expect([await service.ids(), await findingsOf(service)]).to.eql([[3], []]);
  });

  it('two nodes that prune at once remove each row once', async () => {
    const service = await withSeals([400], [300], [1]);
    const results = await times(2, () => service.prune());
    expect([results[0].removed + results[1].removed, await findingsOf(service)]).to.eql([2, []]);
  });

  const DAMAGE = {
    'an edited row': [`update issuance_history set login = 'other' where id = 2`, 'forged 2'],
    'a removed row': ['delete from issuance_history where id = 2', 'removed 2'],
    'two rows that changed places': [
      `alter table issuance_history alter id drop identity; update issuance_history set id = -id where id in (1, 2);
       update issuance_history set id = id + 3 where id < 0`,
      'reordered 1',
    ],
    'a copy of an expired row': [
      `drop index history_request; insert into issuance_history (${COLUMNS}) select ${COLUMNS} from issuance_history where id = 1`,
      'copied 5',
    ],
    'a backdated seal': [`update seals set newest_at = '2000-01-01' where ${HISTORY}`, 'sealEdited 1'],
    'a row removed with its seal': [
      `delete from issuance_history where id < 3; delete from seals where ${HISTORY} and number = 1`,
      'chainBroken 2',
    ],
    'a forged retention mark': [
      `insert into retention_marks select log, number, mac, 2, now(), 'x' from seals where ${HISTORY} and number = 1;
       delete from issuance_history where id < 3; delete from seals where ${HISTORY} and number = 1`,
      'markForged 1',
    ],
  };
  for (const [name, [statement, finding]] of Object.entries(DAMAGE)) {
    it(`stops at ${name}, says so, and leaves it for verification to find`, async () => {
      const service = await withSeals([400, 400], [300], [1]);
      await tamper(service, statement);
      const before = await service.ids();
      expect((await failureOf(service.prune())).message).to.contain('retention stopped to keep the evidence');
      expect(await service.ids()).to.eql(before);
      expect(await findingsOf(service)).to.include(`issuance_history ${finding}`);
    });
  }

  it('an operator can let damaged rows go, and the staff log keeps what was wrong', async () => {
    const service = await withSeals([400, 400], [1]);
    await tamper(service, `update issuance_history set login = 'other' where id = 2`);
    await service.prune({ discardingDamaged: TESTER });
    expect([await service.ids(), await findingsOf(service)]).to.eql([[3], []]);
    const page = await (await signedIn(service, 'auditor')).open('/admin/staff-log?action=history.retention');
    expect(page.rows().at(-1).Details).to.contain('row 2 was edited or inserted');
  });

  it('goes on past a row dated in the future, keeps that row under a seal, and says so', async () => {
    const service = await withSeals([400], [350, -900], [300], [1]);
    const { removed, warnings } = await service.prune();
    expect([removed, await service.ids(), await findingsOf(service)]).to.eql([3, [3, 5], []]);
    expect(warnings).to.eql(["Kept 1 rows that are dated in the future; check the nodes' clocks."]);

    expect(await service.prune()).to.eql({ removed: 0, warnings: [] });
    await tamper(service, 'delete from issuance_history where id = 3');
    expect(await findingsOf(service)).to.eql(['issuance_history removed 3']);
  });

  it('removes the expired rows of a seal that spans weeks, and no others', async () => {
    const service = await withSeals([45, 35, 29, 1]);
    await service.prune();
    expect([await service.ids(), await findingsOf(service)]).to.eql([[3, 4], []]);
  });

  it('says that expired rows remain behind newer ones, in the console too', async () => {
    const first = await withSeals([1], [400]);
    expect((await first.prune()).warnings.join()).to.contain('Expired rows remain');
    const service = await startService({ ...first.env, HISTORY_RETENTION_DAYS: '30' });
    expect((await (await signedIn(service, 'auditor')).open('/admin/verify')).text).to.contain('Expired rows remain');
  });

  describe('and a checkpoint that is older than what remains', () => {
    async function withOldCheckpoint() {
      const service = await withSeals([400]);
      const checkpoint = await service.history.checkpoint();
      await recordRow(service, daysAgo(300));
      await service.history.sealer.seal();
      await service.prune();
      return { service, checkpoint };
    }

    it('the history is intact, with a word on what the checkpoint no longer shows', async () => {
      const { service, checkpoint } = await withOldCheckpoint();
      const page = await (await signedIn(service, 'auditor')).postForm('/admin/verify', { checkpoint });
      expect(page.notice).to.equal('The history is intact');
      expect(page.text).to.contain('Retention has since removed the history rows that this checkpoint covered');
    });

    it('a forged mark does not make a checkpoint expire', async () => {
      const { service, checkpoint } = await withOldCheckpoint();
      await tamper(service, 'update retention_marks set seal_number = 9');
      expect(await findingsOf(service, parseCheckpoint(checkpoint))).to.eql([
        'issuance_history markForged 9',
        'issuance_history cutOff 1',
      ]);
    });
  });
});
