import { createAudit } from '../../app/audit';
import { USUAL_WORKING_HOURS } from '../../app/config/working-hours';
import { createClock } from '../../app/time/clock';
import { recordRow } from '../support/history';

export const patient = (number) => `00000000-0000-4000-8000-${String(number).padStart(12, '0')}`;

/** Records a request by a login, at a time in Moscow such as `2026-03-02 11:00`. Without a patient it is a refusal. */
export function use(services, login, time, number?, fields = {}) {
  return recordRow(services, new Date(`${time.replace(' ', 'T')}+03:00`), {
    login,
    login_key: login.toLowerCase(),
    application: 'WebMis1',
    lpu_id: 1,
    ...(number === undefined ? { outcome: 'refused', reason: 'not_found' } : { person_guid: patient(number) }),
    ...fields,
  });
}

/** The reports as a node with these settings would make them. */
export function auditOf(services, timeZone = 'Europe/Moscow', workingHours = USUAL_WORKING_HOURS) {
  return createAudit({ ...services, clock: createClock(timeZone), config: { timeZone, workingHours } });
}

export const BY_LOGIN = { sort: 'login', order: 'asc', offset: 0, limit: 100 };
