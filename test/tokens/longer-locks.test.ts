import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { perSuite } from '../support/cleanup';
import { statusesOf, times } from '../support/client';
import { signedIn } from '../support/console';
import { TESTER } from '../support/database';
import { person, PETROVA, SEMYONOV, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';

const LIMIT = 3;
const SETTINGS = { THROTTLE_PER_IDENTIFIER: String(LIMIT) };

describe('repeated locks', () => {
  let service;
  perSuite(async () => (service = await startService(SETTINGS)));
  beforeEach(() => service.sql('delete from throttle_counters'));

  async function wait(interval) {
    const earlier = 'expires_at = expires_at - $1::interval, last_failure_at = last_failure_at - $1::interval';
    await service.sql(`update throttle_counters set ${earlier}`, [interval]);
    await service.tokens.lockouts.forgetExpired();
  }
  const guess = (count) => statusesOf(count, () => service.token(WRONG_BIRTHDAY));
  const minutesIn = (response) => Math.round(Number(response.get('Retry-After') ?? 0) / 60);
  const minutesLocked = async () => minutesIn(await service.token(SEMYONOV));

  async function lockAndWait() {
    expect(await guess(LIMIT + 2)).to.eql({ 404: LIMIT, 429: 2 });
    const minutes = await minutesLocked();
    await wait(`${minutes} minutes`);
    return minutes;
  }

  it('each lasts twice as long as the one before, up to a day', async () => {
    const lengths = [];
    for (let lock = 0; lock < 9; lock++) lengths.push(await lockAndWait());
    expect(lengths).to.eql([15, 30, 60, 120, 240, 480, 960, 1440, 1440]);
    expect((await service.token(SEMYONOV)).status).to.equal(200);
  });

  it("a week without a failure starts afresh, and so does a clerk's unlock", async () => {
    await lockAndWait();
    await wait('6 days 23 hours');
    expect(await lockAndWait()).to.equal(30);
    await service.sql(`update throttle_counters set last_failure_at = now() - interval '7 days'`);
    expect(await lockAndWait()).to.equal(15);
    await guess(LIMIT);
    await service.tokens.lockouts.unlockPerson(WHOLE_REGION, TESTER, person(1));
    expect(await lockAndWait()).to.equal(15);
    await wait('7 days');
    expect(await service.sql('select from throttle_counters')).to.eql([]);
  });

  it('someone who stays just under the limit is locked after three times as many failures', async () => {
    for (const length of [15, 30]) {
      for (let window = 0; window < 4; window++) {
        expect(await guess(LIMIT - 1)).to.eql({ 404: LIMIT - 1 });
        await wait('1 day');
      }
      expect(await guess(LIMIT)).to.eql({ 404: 1, 429: LIMIT - 1 });
      expect(await minutesLocked()).to.equal(length);
      await wait(`${length} minutes`);
    }
  });

  it('a burst at two nodes starts one lock, and every refusal in it tells the whole wait', async () => {
    const nodes = [service, await startService({ ...service.env, ...SETTINGS })];
    for (const length of [15, 30, 60]) {
      const answers = await times(40, (index) => nodes[index % 2].token(WRONG_BIRTHDAY));
      const refused = answers.filter(({ status }) => status === 429);
      expect(answers.length - refused.length).to.be.within(LIMIT, 2 * LIMIT);
      expect([...new Set(refused.map(minutesIn)), await minutesLocked()]).to.eql([length, length]);
      await wait(`${length} minutes`);
    }
  });

  it('a lock on an address, which many share, ends 15 minutes after its first failure every time', async () => {
    const ClientApplication = (await service.application({ addressLimit: 2, identifierLimit: 0 })).guid;
    for (let lock = 0; lock < 4; lock++) {
      const ask = () => service.token(WRONG_BIRTHDAY, { ClientApplication });
      await ask();
      await wait('10 minutes');
      expect(await statusesOf(2, ask)).to.eql({ 404: 1, 429: 1 });
      expect(minutesIn(await ask())).to.equal(5);
      await wait('5 minutes');
    }
  });

  it("a limited clerk sees and lifts only the locks of their own hosts' patients", async () => {
    const clerk = await signedIn(service, 'registrar');
    const zarechye = (await service.lpus.load()).findHost('zarechye');
    await service.users.change(TESTER, clerk.user.id, { host_ids: [zarechye.id] });
    const scope = { lpuIds: zarechye.lpus.map(({ id }) => id) };
    // Нгуен's only card is in the clerk's host, and Семёнов has none there. One look-up comes across both.
    const both = { ...WRONG_BIRTHDAY, epgu: 'true', snils: '90010020598' };
    await times(LIMIT, () => service.token(both, { lpu: 'cod' }));
    await times(LIMIT, () => service.token({ ...PETROVA, n_pol: '999999' }));

    const { lockouts } = service.tokens;
    const all = await lockouts.list(WHOLE_REGION, 10);
    expect(all).to.have.length(3);
    expect((await clerk.open('/admin/locks')).rows().map((row) => row['What is locked'])).to.eql(['SNILS ********598']);
    expect(await lockouts.ofPerson(scope, person(1))).to.eql([]);

    await lockouts.unlockPerson(scope, TESTER, person(1));
    for (const { key } of all) await clerk.postForm('/admin/locks/unlock', { key });
    expect((await lockouts.list(WHOLE_REGION, 10)).map(({ kind }) => kind)).to.eql(['policy', 'policy']);
  });
});
