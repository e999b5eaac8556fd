import { Router, type Request } from 'express';
import { LOGIN_SORTS, type LoginDay, type LoginUse } from '../../../audit/logins/report';
import type { Flag } from '../../../audit/logins/rules';
import type { Period } from '../../../audit/logins/figure-tables';
import { MAX_VALUE_LENGTH, printable } from '../../../identifiers/text';
import type { Translate } from '../../../messages';
import { AppError } from '../../../messages/errors';
import type { Services } from '../../../services';
import type { Clock } from '../../../time/clock';
import { chartOf, type Bucket, type Chart } from '../../chart';
import type { Page } from '../../page';
import { NO_ROWS, numberedPage, type Paged } from '../../paging';
import { link, linkHere } from '../../urls';
import { defineView } from '../../view';
import { readLoginsFilter, usualOrder, type Sorting } from './filter';
import { flagSentence, listInWords, percent, workingHoursInWords } from './wording';

const LISTED_IN_TABLE = 2;
const MAX_BARS = 366;

interface LoginInWords extends Pick<LoginUse, 'login' | 'tokens' | 'patients' | 'refusals' | 'byVendor'> {
  offHours: string;
  applications: string;
  addresses: string;
  doctors: string;
  flags: (Flag & { sentence: string })[];
}

interface Column {
  name: string;
  /** Sorts by this column, or turns the order round if it already does. */
  url: string;
  sorted: 'ascending' | 'descending' | undefined;
}

interface Report {
  period: Period | undefined;
  complete: boolean;
  limited: boolean;
}

const renderList = defineView<
  Report & {
    page: Paged<LoginInWords & { url: string }>;
    columns: Column[];
    sorts: readonly string[];
    sort: string;
    hours: string;
    csvUrl: string;
  }
>('logins/list');

const renderLogin = defineView<
  Report & {
    url: string;
    use: LoginInWords | undefined;
    chart: Chart | undefined;
    /** The filters that lead to this login's history. */
    historyQuery: Record<string, string>;
  }
>('logins/show');

/** A browser would resolve a login of `..` as a step in the path. A space before it is ignored by us, and prevents that. */
const pathOf = (login: string): string => `/admin/logins/${encodeURIComponent(login.replace(/^\.\.?$/, ' $&'))}`;

function inWords(t: Translate, use: LoginUse, listed?: number): LoginInWords {
  return {
    login: use.login,
    tokens: use.tokens,
    patients: use.patients,
    refusals: use.refusals,
    byVendor: use.byVendor,
    offHours: percent(use.offHoursShare),
    applications: listInWords(t, use.applications, listed),
    addresses: listInWords(t, use.addresses, listed),
    doctors: listInWords(t, use.doctors, listed),
    flags: use.flags.map((flag) => ({ ...flag, sentence: flagSentence(t, flag) })),
  };
}

function columnsOf(request: Request, { sort, order }: Sorting): Column[] {
  const opposite = order === 'asc' ? 'desc' : 'asc';
  return LOGIN_SORTS.map((name) => ({
    name,
    url: linkHere(request, { sort: name, order: name === sort ? opposite : usualOrder(name), page: undefined }),
    sorted: name === sort ? (`${order}ending` as const) : undefined,
  }));
}

/** Every day of the period, the idle ones too. A period of over a year is cut to the year before its last request. */
function bucketsOf(clock: Clock, { from, to }: Period, days: LoginDay[]): Bucket[] {
  const counts = new Map(days.map((one) => [one.day, one]));
  const dayBefore = (day: string, count: number): string => clock.dayOf(clock.startOf(day, -count));
  const last = dayBefore(to, MAX_BARS) < from ? to : (days.at(-1)?.day ?? to);
  const buckets: Bucket[] = [];
  for (let day = last; day >= from && buckets.length < MAX_BARS; day = dayBefore(day, 1)) {
    buckets.unshift({ day, label: `${day.slice(8)}.${day.slice(5, 7)}`, issued: 0, refused: 0, ...counts.get(day) });
  }
  return buckets;
}

export function loginRoutes({ audit, clock, config, staffLog }: Services): Router {
  const listPage: Page = async (request, response) => {
    const { t, actor, scope } = response.locals;
    const filter = await readLoginsFilter(response);
    const complete = await audit.logins.prepare(scope);
    if (filter) await staffLog.note(actor, { action: 'history.logins', facts: { ...filter.period } });
    const page: Paged<LoginUse> = filter
      ? await numberedPage(request, filter.page, (offset, limit) =>
          audit.logins.list(scope, filter.period, { ...filter.sorting, offset, limit }),
        )
      : NO_ROWS;
    const rows = page.rows.map((use) => ({
      ...inWords(t, use, LISTED_IN_TABLE),
      url: link(pathOf(use.login), { ...filter?.period }),
    }));
    renderList(response, 'menu.logins', {
      period: filter?.period,
      complete,
      limited: scope.lpuIds !== undefined,
      page: { ...page, rows },
      columns: filter ? columnsOf(request, filter.sorting) : [],
      sorts: LOGIN_SORTS,
      sort: filter?.sorting.sort ?? 'unusual',
      hours: workingHoursInWords(t, config.workingHours),
      csvUrl: linkHere(request, { page: undefined }, '/admin/logins.csv'),
    });
  };

  const loginPage: Page = async (request, response) => {
    const { t, actor, scope } = response.locals;
    const login = String(request.params.login).trim();
    if (!login || login.length > MAX_VALUE_LENGTH || login.includes('\0')) throw new AppError('notFound');
    const period = (await readLoginsFilter(response))?.period;
    const complete = await audit.logins.prepare(scope);
    if (period) await staffLog.note(actor, { action: 'history.logins', facts: { login, ...period } });
    const use = period && (await audit.logins.one(scope, period, login));
    renderLogin(
      response,
      { name: t('logins.one', { login: printable(use?.login ?? login) }) },
      {
        period,
        complete,
        limited: scope.lpuIds !== undefined,
        url: pathOf(login),
        use: use && inWords(t, use),
        chart: period && use && chartOf(bucketsOf(clock, period, use.days)),
        historyQuery: { login, whole: 'true' },
      },
    );
  };

  return Router().get('/', listPage).get('/:login', loginPage);
}
