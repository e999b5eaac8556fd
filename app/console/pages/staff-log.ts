import { Router } from 'express';
import { STAFF_ACTIONS, type StaffAction, type Value } from '../../history/staff-actions';
import type { StaffLogRow } from '../../history/staff-log';
import { parseGuid } from '../../identifiers/guid';
import { valid } from '../../identifiers/parsed';
import type { Translate } from '../../messages';
import type { LpuIndex } from '../../registry/lpus/lpu';
import type { Services } from '../../services';
import { NOT_LISTED, optional } from '../fields';
import { readFilters } from '../form';
import { ID_POSITIONS, keysetPage, NO_ROWS, type Paged } from '../paging';
import { defineView } from '../view';
import { DAYS, type Days } from './history/filter';

const FILTERS = [
  ...DAYS,
  optional('actor'),
  optional('action').isIn(STAFF_ACTIONS).withMessage(NOT_LISTED),
  optional('subject'),
  ...ID_POSITIONS,
];

interface Filters extends Days {
  actor?: string;
  action?: StaffAction;
  subject?: string;
  before?: number;
  after?: number;
}

/** One line of a row's details: a changed field with both its values, or a fact. */
interface Detail {
  label: string;
  from?: string;
  to: string;
}

const renderLog = defineView<{
  page: Paged<StaffLogRow & { details: Detail[] }>;
  actions: readonly StaffAction[];
}>('history/staff-log');

/** The fields whose values are codes, and the group of messages that puts each into words. */
const CODED: Partial<Record<string, string>> = {
  role: 'role',
  doctor: 'doctor',
  method: 'method',
  methods: 'method',
  outcome: 'outcome',
  reason: 'reason',
  status: 'status',
  closed_by: 'closedBy',
  hosts: 'hostLimit',
  answeredBy: 'answeredBy',
};

function inWords(t: Translate, lpus: LpuIndex, field: string, value: Value): string {
  if (typeof value === 'boolean') return t(value ? 'yes' : 'no');
  if (value === null) return field === 'closed_by' ? t('status.open') : '—';
  if (field === 'cards' && typeof value === 'object') return String(value.length);
  if (typeof value === 'object') return value.map((one) => inWords(t, lpus, field, one)).join(', ') || '—';
  if (field === 'lpu_id') return lpus.byId(Number(value))?.name ?? String(value);
  return t.orElse(`${CODED[field] ?? ''}.${value}`, String(value));
}

/** Each changed field with its old and new values, and then each fact. */
function detailsOf(t: Translate, lpus: LpuIndex, { action, changes = {}, facts = {} }: StaffLogRow): Detail[] {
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
    const form = await readFilters<Filters>(response, FILTERS);
    const { actor, action, subject } = form ?? {};
    const card = valid(parseGuid(subject ?? ''));
    const filter = {
      ...clock.span(form ?? {}),
      actorPrefix: actor,
      actions: action && [action],
      // A card's GUID also finds the searches that showed it.
      ...(card ? { patient: { cards: [card], people: [] } } : { subject }),
    };
    const page = form
      ? await keysetPage(
          request,
          form,
          (slice) => staffLog.find(response.locals.scope, filter, slice),
          (row) => row.id,
        )
      : NO_ROWS;
    const index = await lpus.load();
    const rows = page.rows.map((row) => ({ ...row, details: detailsOf(response.locals.t, index, row) }));
    renderLog(response, 'menu.staff-log', { page: { ...page, rows }, actions: STAFF_ACTIONS });
  });
}
