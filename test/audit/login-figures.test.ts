import { expect } from 'chai';
import fc from 'fast-check';
import { WHOLE_REGION } from '../../app/access/scope';
import { workingHours } from '../../app/config/working-hours';
import { createRecorder } from '../../app/history/recorder';
import { createRetention } from '../../app/history/retention';
import { times } from '../support/client';
import { newDatabase, withServices } from '../support/database';
import { daysAgo } from '../support/history';
import { auditOf, BY_LOGIN, use } from './requests';

const YEAR = { from: '2026-01-01', to: '2026-12-31' };

/** A test on services with no server, so that nothing is summed up before the test asks for it. */
const onServices = (test) => async () =>
  withServices(await newDatabase('migrated'), (services) => test(services, auditOf(services)));

async function figuresOf(audit, period = YEAR) {
  await audit.summaries.catchUp();
  return audit.logins.list(WHOLE_REGION, period, BY_LOGIN);
}

describe("a login's figures", () => {
  it(
    'count tokens, different patients, refusals and work outside hours, in any case of the login',
    onServices(async (services, audit) => {
      await use(services, 'Иванова', '2026-03-02 08:00', 1, { doctor_guid: 'd' });
      await use(services, 'иванова', '2026-03-02 19:59', 1, { address: '192.0.2.2' });
      await use(services, 'иванова', '2026-03-03 20:00', 1, { application: 'Infomat' });
      await use(services, 'иванова', '2026-03-08 12:00', 2);
      await use(services, 'иванова', '2026-03-07 12:00', 3, { outcome: 'refused', reason: 'card_closed' });
      await use(services, '', '2026-03-02 12:00', 4, { login_key: null });
      expect(await figuresOf(audit)).to.eql([
        {
          login: 'иванова',
          tokens: 4,
          patients: 2,
          refusals: 1,
          byVendor: 0,
          offHoursShare: 0.4,
          applications: ['Infomat', 'WebMis1'],
          addresses: ['192.0.2.1', '192.0.2.2'],
          doctors: ['d'],
          flags: [],
        },
      ]);
    }),
  );

  it(
    'are exact for any period and any hosts, in whatever order and batches the rows came',
    onServices(async (services, audit) => {
      const day = fc
        .integer({ min: 0, max: 110 })
        .map((n) => new Date(Date.UTC(2026, 0, 20 + n)).toISOString().slice(0, 10));
      const request = fc.record({
        login: fc.constantFrom('a', 'b'),
        day,
        patient: fc.option(fc.integer({ min: 1, max: 40 }), { nil: undefined }),
        lpu: fc.constantFrom(1, 2),
      });
      const requests = fc.sample(request, { numRuns: 240, seed: 1, unbiased: true });
      for (let first = 0; first < requests.length; first += 60) {
        const batch = requests.slice(first, first + 60);
        await Promise.all(
          batch.map((one) => use(services, one.login, `${one.day} 00:30`, one.patient, { lpu_id: one.lpu })),
        );
        await audit.summaries.catchUp();
      }

      const periods = fc
        .sample(fc.tuple(day, day), { numRuns: 15, seed: 2, unbiased: true })
        .map((days) => days.sort());
      for (const [from, to] of [...periods, ['2026-02-01', '2026-03-31'], ['2026-02-02', '2026-03-30']]) {
        for (const scope of [WHOLE_REGION, { lpuIds: [2] }]) {
          const expected = ['a', 'b'].flatMap((login) => {
            const own = requests.filter(
              (one) => one.login === login && one.day >= from && one.day <= to && (!scope.lpuIds || one.lpu === 2),
            );
            const patients = own.flatMap((one) => one.patient ?? []);
            return own.length > 0
              ? [[login, patients.length, new Set(patients).size, own.length - patients.length]]
              : [];
          });
          const listed = await audit.logins.list(scope, { from, to }, BY_LOGIN);
          const figures = listed.map((one) => [one.login, one.tokens, one.patients, one.refusals]);
          expect(figures, `${from} to ${to}`).to.eql(expected);
        }
      }
    }),
  );

  it(
    'count each row once, though it commits late and several nodes sum up at once',
    onServices(async (services, audit) => {
      const slow = await services.db.service.transaction();
      const query = ({ text, values }) => slow.raw(text.replace('$1', '?'), values).then(({ rows }) => rows);
      await use({ history: { recorder: createRecorder({ query }, services.keyring) } }, 'a', '2026-03-02 12:00', 1);
      await use(services, 'a', '2026-03-02 12:01', 2);
      await times(3, () => auditOf(services).summaries.catchUp());
      await slow.commit();
      expect((await figuresOf(audit))[0]).to.include({ tokens: 2, patients: 2 });
    }),
  );

  it(
    'are made anew when the time zone or the working hours change',
    onServices(async (services, audit) => {
      await use(services, 'a', '2026-03-02 19:00', 1);
      expect((await figuresOf(audit))[0].offHoursShare).to.equal(0);

      const shorter = auditOf(services, 'Europe/Moscow', workingHours('Mon-Fri 09:00-18:00'));
      expect(await shorter.summaries.refresh()).to.equal(false);
      expect((await figuresOf(shorter))[0]).to.include({ tokens: 1, offHoursShare: 1 });
      const nextDay = { from: '2026-03-03', to: '2026-03-03' };
      expect(await figuresOf(auditOf(services, 'Asia/Vladivostok'), nextDay)).to.have.length(1);
    }),
  );

  it(
    'forget what retention has removed, patients and addresses included',
    onServices(async (services, audit) => {
      const noon = (days) => `${daysAgo(days).toISOString().slice(0, 10)} 12:00`;
      for (const days of [100, 93, 92, 88, 87, 1]) {
        await use(services, 'a', noon(days), days === 100 ? 2 : 1, { address: days > 90 ? 'old' : 'new' });
        await services.history.sealer.seal();
      }
      await audit.summaries.catchUp();
      await createRetention(services.db.service, services.keyring, services.staffLog, 90).run();
      await audit.summaries.prune();

      const [figures] = await figuresOf(audit, { from: '2000-01-01', to: '2100-01-01' });
      expect(figures).to.deep.include({ tokens: 3, patients: 1, addresses: ['new'] });
      expect(await services.db.service('login_visits')).to.have.length(3);
    }),
  );

  it(
    'list a hundred addresses, and one more to show that there are others',
    onServices(async (services, audit) => {
      for (const first of [0, 70]) {
        await times(70, (index) => use(services, 'portal', '2026-03-02 12:00', 1, { address: `a${first + index}` }));
        await audit.summaries.catchUp();
      }
      expect((await figuresOf(audit))[0].addresses).to.have.length(101);
    }),
  );
});

describe('WORKING_HOURS', () => {
  for (const text of [
    '8-20',
    'Sat-Mon 08:00-20:00',
    'Mon-Fri 20:00-08:00',
    'Mon-Fri 08:00-25:00',
    'Mon-Xyz 08:00-20:00',
  ]) {
    it(`refuses "${text}", and gives an example`, () => {
      expect(() => workingHours(text)).to.throw('such as "Mon-Sat 08:00-20:00"');
    });
  }
});
