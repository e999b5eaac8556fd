import type { Knex } from 'knex';
import { bulkLoad } from '../../../db/bulk-load';
import { inChunks, selectOne } from '../../../db/sql';
import type { StaffEvent } from '../../history/staff-actions';
import { cardChanges, KEY_FIELDS, keysOf, TEXT_FIELDS, type Card, type CardTexts } from '../../registry/card';
import { cardEvent } from '../../registry/cards';
import type { ImportRun, Summary } from '../report';
import { GIVEN } from './card-row';
import { merged } from './staging';

const BULK_FROM_CARDS = 20_000;

const VALUES = [...KEY_FIELDS, ...TEXT_FIELDS];
const KNOWN = 'import_places p join import_rows r using (line) join cards c on c.guid = p.card';

/** An import may close a card and reopen one that an import closed. A card closed in the console stays closed. */
function closedBy(wanted: string): string {
  return `case when c.closed_by = 'console' or ${wanted} is null then c.closed_by when ${wanted} then 'import' end`;
}

/** Each column of a known card, and what it becomes. */
const NEW_VALUES: [column: string, value: string][] = [
  ['person_guid', 'p.person'],
  ['stated_person_guid', 'coalesce(r.stated_person, c.stated_person_guid)'],
  ['lpu_id', 'p.lpu_id'],
  ['birthday', 'coalesce(r.birthday, c.birthday)'],
  ...VALUES.map((column): [string, string] => [column, merged(column)]),
];
const COLUMNS = NEW_VALUES.map(([column]) => column);
const of = (table: string, columns: readonly string[]): string =>
  columns.map((column) => `${table}.${column}`).join(', ');

const FIND_CHANGES = `
  create temp table import_changes on commit drop as
  select c.guid, r.given, r.closed, c.closed_by as was_closed_by, ${closedBy('r.closed')} as closed_by,
    ${NEW_VALUES.map(([column, value]) => `${value} as ${column}`).join(', ')}
  from ${KNOWN}
  where (${of(
    'c',
    COLUMNS.filter((column) => !column.endsWith('_key')),
  )}, c.closed_by) is distinct from
    (${NEW_VALUES.filter(([column]) => !column.endsWith('_key'))
      .map(([, value]) => value)
      .join(', ')}, ${closedBy('r.closed')})`;

const COUNT = `
  select
    (select count(*) from import_places p where not exists (select from cards where guid = p.card)) as added,
    (select count(*) from ${KNOWN} where c.closed_by = 'console' and not r.closed) as "keptClosed",
    count(*) as changed,
    count(*) filter (where was_closed_by is null and closed_by is not null) as closed,
    count(*) filter (where was_closed_by is not null and closed_by is null) as reopened
  from import_changes`;

/** In this order a person's cards lie together, and the index of people is filled page by page. */
const ADD = `
  insert into cards (guid, person_guid, stated_person_guid, lpu_id, birthday, closed_by, ${VALUES.join(', ')})
  select p.card, p.person, r.stated_person, p.lpu_id, r.birthday, case when r.closed then 'import' end, ${of('r', VALUES)}
  from import_places p join import_rows r using (line) where not exists (select from cards where guid = p.card)
  order by p.person`;

/** The status is worked out afresh here, because a clerk may have closed the card since the changes were found. */
const CHANGE = `
  update cards c set (${COLUMNS.join(', ')}, closed_by, updated_at) = (${of('n', COLUMNS)}, ${closedBy('n.closed')}, now())
  from import_changes n where n.guid = c.guid`;

/** A row may give a number without its series, or the reverse. The key then needs the stored half as well. */
async function rejoinHalves(trx: Knex.Transaction): Promise<void> {
  const halves = [GIVEN.s_pol | GIVEN.n_pol, GIVEN.s_doc | GIVEN.n_doc].map(
    (both) => `given & ${both} not in (0, ${both})`,
  );
  const sql = `select guid, ${TEXT_FIELDS.join(', ')} from import_changes where ${halves.join(' or ')}`;
  await trx.raw('create temp table import_keys (guid uuid, policy_key text, document_key text) on commit drop');
  for await (const cards of inChunks<CardTexts & { guid: string }>(trx, sql)) {
    const keys = JSON.stringify(cards.map((card) => ({ guid: card.guid, ...keysOf(card) })));
    await trx.raw('insert into import_keys select * from json_populate_recordset(null::import_keys, ?)', [keys]);
  }
  await trx.raw(`
    analyze import_keys;
    update import_changes n set policy_key = k.policy_key, document_key = k.document_key
    from import_keys k where k.guid = n.guid`);
}

function eventsOf(before: Card, after: Card): StaffEvent[] {
  const changes = cardChanges(before, after);
  const events = Object.keys(changes).length > 0 ? [cardEvent('card.change', after, { changes })] : [];
  if (before.closed_by === after.closed_by) return events;
  const status = { changes: { closed_by: { from: before.closed_by, to: after.closed_by } } };
  return [...events, cardEvent(after.closed_by ? 'card.close' : 'card.reopen', after, status)];
}

/** Compares the placed rows with the registry, and changes nothing in it. */
export async function findChanges(
  trx: Knex.Transaction,
): Promise<Pick<Summary, 'added' | 'changed' | 'closed' | 'reopened' | 'keptClosed'>> {
  await trx.raw(`${FIND_CHANGES}; analyze import_changes (guid)`);
  return selectOne(trx, COUNT);
}

/** A bulk load keeps look-ups out for a while, so it is only for a registry in which they could find nobody. */
async function addCards(trx: Knex.Transaction, count: number): Promise<void> {
  if (count >= BULK_FROM_CARDS && !(await trx('cards').first<unknown>('guid'))) await bulkLoad(trx, 'cards', ADD);
  else await trx.raw(ADD);
}

/** New cards go first, so that the known ones, which a clerk may want meanwhile, are locked for the shortest time. */
export async function applyChanges(
  trx: Knex.Transaction,
  { staffLog, actor }: ImportRun,
  { added }: Summary,
): Promise<void> {
  await addCards(trx, added);
  await rejoinHalves(trx);
  const pairs = 'select to_json(c) as before, to_json(n) as after from import_changes n join cards c using (guid)';
  for await (const changed of inChunks<{ before: Card; after: Card }>(trx, pairs, 1000)) {
    await staffLog.record(trx, actor, ...changed.flatMap(({ before, after }) => eventsOf(before, after)));
  }
  await trx.raw(CHANGE);
}
