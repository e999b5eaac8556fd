import { Router } from 'express';
import type { LoginUse } from '../../../audit/logins/report';
import { inSmallBatches } from '../../../concurrency/yielding';
import { BYTE_ORDER_MARK, spreadsheetLines } from '../../../csv/spreadsheet';
import { message, type Translate } from '../../../messages';
import { AppError } from '../../../messages/errors';
import type { Services } from '../../../services';
import { sendCsv } from '../../page';
import { linkHere } from '../../urls';
import { readLoginsFilter } from './filter';
import { flagSentence, listInWords, percent } from './wording';

const COLUMNS = [
  'login',
  'tokens',
  'patients',
  'refusals',
  'offHours',
  'applications',
  'addresses',
  'doctors',
  'unusual',
  'byVendor',
] as const;
const LOGINS_PER_READ = 20_000;

function cellsOf(t: Translate, use: LoginUse): (string | number)[] {
  const cells = {
    ...use,
    offHours: percent(use.offHoursShare),
    applications: listInWords(t, use.applications),
    addresses: listInWords(t, use.addresses),
    doctors: listInWords(t, use.doctors),
    unusual: use.flags.map((flag) => flagSentence(t, flag)).join(' '),
  };
  return COLUMNS.map((column) => cells[column]);
}

export function loginsCsvRoutes({ audit, staffLog }: Services): Router {
  return Router().get('/', async (request, response) => {
    const { t, actor, scope } = response.locals;
    const filter = await readLoginsFilter(response);
    if (!filter) {
      // The page shows what is wrong beside its field.
      response.redirect(linkHere(request, {}, '/admin/logins'));
      return;
    }
    const { period, sorting } = filter;
    // A file could not say that its figures are incomplete, as the page does.
    if (!(await audit.logins.prepare(scope))) throw new AppError('overloaded', message('logins.counting'));

    async function* lines(): AsyncGenerator<string> {
      yield BYTE_ORDER_MARK + spreadsheetLines([COLUMNS.map((column) => t(`logins.${column}`))]);
      for (let offset = 0; ; offset += LOGINS_PER_READ) {
        const uses = await audit.logins.list(scope, period, { ...sorting, offset, limit: LOGINS_PER_READ });
        for await (const batch of inSmallBatches(uses)) yield spreadsheetLines(batch.map((use) => cellsOf(t, use)));
        if (uses.length < LOGINS_PER_READ) return;
      }
    }
    await staffLog.note(actor, { action: 'history.logins', facts: { ...period, format: 'CSV' } });
    await sendCsv(response, `logins-${period.from}-${period.to}.csv`, lines());
  });
}
