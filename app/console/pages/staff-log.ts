import { Router } from 'express';
import { STAFF_ACTIONS, type Value } from '../../history/staff-actions';
import type { StaffLogRow } from '../../history/staff-log';
import type { LpuIndex } from '../../registry/lpu';
import type { Services } from '../../services';
import { oneOf, optional, text, wholeNumber } from '../fields';
import { readFilters } from '../form';
import type { Translate } from '../locales';
import { render } from '../page';
import { keysetPage, NO_ROWS } from '../paging';
import { DAYS } from './history-filter';

const position = optional(wholeNumber(1, Number.MAX_SAFE_INTEGER));
const FILTERS = {
  ...DAYS,
  actor: optional(text),
  action: optional(oneOf(STAFF_ACTIONS)),
  subject: optional(text),
  before: position,
  after: position,
};

/** The fields whose values are codes, and the group of the locales that puts each into words. */
const CODED: Partial<Record<string, string>> = {
  role: 'role',
  doctor: 'doctor',
  method: 'method',
  methods: 'method',
  outcome: 'outcome',
  reason: 'reason',
  status: 'status',
  closed_by: 'closedBy',
};

function inWords(t: Translate, lpus: LpuIndex, field: string, value: Value): string {
  if (typeof value === 'boolean') return t(value ? 'yes' : 'no');
  if (value === null) return field === 'closed_by' ? t('status.open') : '—';
  if (typeof value === 'object') return value.map((one) => inWords(t, lpus, field, one)).join(', ') || '—';
  if (field === 'lpu_id') return lpus.byId(Number(value))?.name ?? String(value);
  return t.orElse(`${CODED[field] ?? ''}.${value}`, String(value));
}

/** Each changed field with its old and new values, and then each fact. */
function detailsOf(t: Translate, lpus: LpuIndex, { action, changes = {}, facts = {} }: StaffLogRow): object[] {
  const entity = action.replace(/\..*/, '').replace('person', 'card');
  return [
    ...Object.entries(changes).map(([field, { from, to }]) => ({
      label: t.orElse(`${entity}.${field}`, field),
      from: action.endsWith('.add') ? undefined : inWords(t, lpus, field, from),
      to: inWords(t, lpus, field, to),
    })),
    ...Object.entries(facts).map(([fact, value = null]) => ({
      label: t.orElse(`fact.${fact}`, t.orElse(`history.${fact}`, t.orElse(`summary.${fact}`, fact))),
      to: inWords(t, lpus, fact, value),
    })),
  ];
}

export function staffLogRoutes({ clock, lpus, staffLog }: Services): Router {
  return Router().get('/', async (request, response) => {
    const form = await readFilters(response, FILTERS);
    const { actor, action, subject } = form ?? {};
    const filter = { ...clock.span(form ?? {}), actorPrefix: actor, actions: action && [action], subject };
    const page = form
      ? await keysetPage(
          request,
          form,
          (slice) => staffLog.find(filter, slice),
          (row) => row.id,
        )
      : NO_ROWS;
    const index = await lpus.load();
    render(response, 'history/staff-log', 'menu.staff-log', {
      page,
      actions: STAFF_ACTIONS,
      detailsOf: (row: StaffLogRow) => detailsOf(response.locals.t, index, row),
    });
  });
}
