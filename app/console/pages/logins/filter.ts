import type { Response } from 'express';
import { LOGIN_SORTS, type LoginSlice } from '../../../audit/logins/report';
import type { Period } from '../../../audit/logins/figure-tables';
import { message } from '../../../messages';
import { InputError } from '../../../messages/errors';
import { NOT_LISTED, optional } from '../../fields';
import { orShowErrors, readForm } from '../../form';
import { PAGE_NUMBER } from '../../paging';
import { DAYS, type Days } from '../history/filter';

export type Sorting = Pick<LoginSlice, 'sort' | 'order'>;

export interface LoginsFilter {
  period: Period;
  sorting: Sorting;
  page: number | undefined;
}

const USUAL_DAYS = 30;
/** PostgreSQL has no year 0. */
const FIRST_DATE = '0001-01-01';
const FILTERS = [
  ...DAYS,
  optional('sort').isIn(LOGIN_SORTS).withMessage(NOT_LISTED),
  optional('order').isIn(['asc', 'desc']).withMessage(NOT_LISTED),
  PAGE_NUMBER,
];

/** Names go from A to Z, and figures from the largest. */
export const usualOrder = (sort: Sorting['sort']): Sorting['order'] => (sort === 'login' ? 'asc' : 'desc');

async function readFilter(response: Response): Promise<LoginsFilter> {
  const { clock } = response.locals;
  const form = await readForm<Days & Partial<Sorting> & { page?: number }>(response, FILTERS);
  const to = form.to ?? clock.dayOf(new Date());
  const usualFrom = clock.dayOf(clock.startOf(to, 1 - USUAL_DAYS));
  const from = form.from ?? (usualFrom > FIRST_DATE ? usualFrom : FIRST_DATE);
  if (to < from) throw new InputError(message('logins.backwards'), 'to');
  const sort = form.sort ?? 'unusual';
  return {
    period: { from, to },
    sorting: { sort, order: form.order ?? usualOrder(sort) },
    page: form.page,
  };
}

/** The period and sorting in the URL, or `undefined` if they are wrong, which the next page rendered will show. */
export function readLoginsFilter(response: Response): Promise<LoginsFilter | undefined> {
  return orShowErrors(response, readFilter(response));
}
