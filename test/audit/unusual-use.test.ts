import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { startService } from '../support/service';
import { auditOf, use } from './requests';

const DAY = '2026-03-20';
const REFUSAL = undefined;

describe('unusual use', () => {
  let service, audit;
  perSuite(async () => {
    service = await startService({}, 'migrated');
    audit = auditOf(service);
  });

  /** The steps of a story. Each is summed up before the next, as if minutes lay between them. */
  const past =
    (days, patients, time = '11:00', fields = {}) =>
    (login) =>
      times(days * patients, (index) => use(service, login, `2026-03-${10 + (index % days)} ${time}`, index, fields));
  const tokens =
    (count, time = '11:00', fields = {}) =>
    (login) =>
      times(count, (index) => use(service, login, `${DAY} ${time}`, index, fields));
  const refusals =
    (count, time, fields = {}) =>
    (login) =>
      times(count, () => use(service, login, `${DAY} ${time}`, REFUSAL, fields));
  const together =
    (...steps) =>
    (login) =>
      Promise.all(steps.map((step) => step(login)));

  const STORIES = {
    'four times its usual patients': [[past(5, 6), tokens(24)], [['many_patients', 24, 6]]],
    'a little less than four times': [[past(5, 6), tokens(23)], []],
    'many times a very small number': [[past(5, 1), tokens(19)], []],
    'many patients with too short a past': [[past(4, 1), tokens(50)], []],
    'many tokens for the same few patients': [[past(5, 1), tokens(10), tokens(10), tokens(10)], []],
    'a past that is recorded after the day itself': [[tokens(24), past(5, 6)], [['many_patients', 24, 6]]],
    'a past that turns out to have been busy': [[past(5, 1), tokens(24), past(5, 9)], []],
    'its first night': [[past(5, 1), tokens(2, '05:59'), tokens(3, '22:00')], [['new_night_work', 5, 0]]],
    'a late evening and an early morning': [[past(5, 1), tokens(5, '06:00'), tokens(5, '21:59')], []],
    'one more night of a night worker': [[past(5, 1, '02:00'), tokens(10, '02:00')], []],
    'ten refusals in a row on a good day': [
      [together(tokens(15, '09:00'), refusals(10, '10:00'), tokens(15, '11:00'))],
      [['run_of_refusals', 10, 0]],
    ],
    'a run that lasts over several summaries': [
      [
        together(tokens(1, '09:00'), refusals(4, '10:00')),
        refusals(3, '10:01'),
        together(refusals(3, '10:02'), tokens(1)),
      ],
      [['run_of_refusals', 10, 0]],
    ],
    'refusals with tokens between them': [
      [together(refusals(9, '09:00'), tokens(1, '09:30')), refusals(9, '10:00'), tokens(1), refusals(9, '12:00')],
      [],
    ],
    'failures of the service itself': [[refusals(12, '10:00', { outcome: 'failed', reason: 'unavailable' })], []],
    'two doctors on one day': [
      [tokens(1, '10:00', { doctor_guid: 'x' }), tokens(1, '11:00', { doctor_guid: 'y' })],
      [['several_doctors', 2, 0]],
    ],
    'another doctor than last week': [
      [past(1, 1, '11:00', { doctor_guid: 'x' }), tokens(1, '11:00', { doctor_guid: 'y' })],
      [['several_doctors', 1, 0]],
    ],
    'one doctor, who is not always named': [[past(2, 1, '11:00', { doctor_guid: 'x' }), tokens(1)], []],
  };

  for (const [login, [steps, expected]] of Object.entries(STORIES)) {
    it(`${login}: ${expected[0]?.[0] ?? 'no flag'}, for the region and for one host alike`, async () => {
      for (const step of steps) {
        await step(login);
        await audit.summaries.catchUp();
      }
      for (const scope of [WHOLE_REGION, { lpuIds: [1] }]) {
        const { flags } = await audit.logins.one(scope, { from: DAY, to: DAY }, login);
        expect(flags).to.eql(expected.map(([rule, figure, usual]) => ({ rule, day: DAY, figure, usual })));
      }
    });
  }
});
