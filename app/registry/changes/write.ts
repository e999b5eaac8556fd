// Queues the writes of what one chunk of a change has worked out. A statement that would have nothing to do is not sent.
import { createHash } from 'node:crypto';
import { arrayLiteral, type CopyValue } from '../../../db/copy';
import { CARD_COLUMNS, CARD_PROPERTIES, rowOf, type Card, type CardRow } from '../cards/card';
import { eventsBetween } from '../cards/staff-events';
import type { CardChange } from '../rules/member';
import type { NumberKey } from '../rules/numbers';
import type { Regrouping } from '../rules/people';
import { REVIEW_KINDS, type ReviewQuestion } from '../rules/review';
import { differIn, type EditedCard } from './edit';
import type { Pass } from './pass';

export interface Chunk {
  edited: EditedCard[];
  related: CardChange[];
  results: Regrouping[];
  common: Record<'added' | 'dropped', NumberKey[]>;
}

type Changed = CardChange & { before: Card };

const COLUMNS = Object.values(CARD_COLUMNS);
/** A queue item shows this many cards of a side at the most, and a decision names those. */
const MOST_CARDS_OF_A_SIDE = 200;

// Each of these takes its rows as JSON.
const UPDATE_CARDS = `
  update cards c set (${COLUMNS.join(', ')}) = (${COLUMNS.map((column) => `new.${column}`).join(', ')})
  from json_populate_recordset(null::cards, :rows) new where c.guid = new.guid`;
const DELETE_NUMBERS = `
  delete from card_numbers n using json_populate_recordset(null::card_numbers, :rows) old
  where (n.number, n.birthday, n.card) = (old.number, old.birthday, old.card)`;
const SAVE_ITEMS = `
  insert into review_items as item select * from json_populate_recordset(null::review_items, :rows)
  on conflict (id) do update set (urgency, kind, first_card, left_cards, right_cards, lpu_ids) =
    (excluded.urgency, excluded.kind, excluded.first_card, excluded.left_cards, excluded.right_cards, excluded.lpu_ids)
  where item is distinct from excluded`;
const TAKE_OVER = `
  with moves as (select * from json_to_recordset(:rows) as (former uuid, successor uuid)),
    keys as (update source_keys set card = successor from moves where card = former)
  insert into decision_cards (decision_id, card, side, identity)
  select decision_id, successor, side, identity from moves join decision_cards on card = former on conflict do nothing`;
const DELETE_WHAT_FOLLOWED = `
  with aliases as (delete from person_aliases where card = any(:cards))
  delete from review_items where first_card = any(:cards) and id <> all(:items)`;

function send(pass: Pass, sql: string, rows: readonly object[]): void {
  if (rows.length === 0) return;
  const bindings = { rows: JSON.stringify(rows) };
  pass.writes.add(() => pass.trx.raw(sql, bindings));
}

function insert(pass: Pass, table: string, rows: readonly object[]): void {
  send(pass, `insert into ${table} select * from json_populate_recordset(null::${table}, :rows)`, rows);
}

function copyValue(value: Card[keyof Card]): CopyValue {
  if (value === null || typeof value !== 'object') return value;
  return Array.isArray(value) && typeof value[0] !== 'object' ? arrayLiteral(value as string[]) : JSON.stringify(value);
}

/** The numbers that `card_numbers` lists for one state of a card, and not for the other. */
function listedOnlyFor(card: Card | undefined, other: Card | undefined): readonly NumberKey[] {
  if (!card || card.absent) return [];
  const isListedAlike = other && !other.absent && other.birthday === card.birthday && other.person === card.person;
  return isListedAlike ? card.numbers.filter((number) => !other.numbers.includes(number)) : card.numbers;
}

function writeCards(pass: Pass, added: CardChange[], changed: Changed[]): void {
  const newRows = added.map(({ after }) => CARD_PROPERTIES.map((name) => copyValue(after[name])));
  pass.writes.copy(`cards (${COLUMNS.join(', ')})`, newRows);
  send(
    pass,
    UPDATE_CARDS,
    changed.map(({ after }): CardRow => rowOf(after)),
  );

  const lost = changed.flatMap(({ before, after }) =>
    listedOnlyFor(before, after).map((number) => ({ number, birthday: before.birthday, card: before.guid })),
  );
  const gained = [...added, ...changed].flatMap(({ before, after }) =>
    listedOnlyFor(after, before).map((number) => [number, after.birthday, after.guid, after.person]),
  );
  send(pass, DELETE_NUMBERS, lost);
  pass.writes.copy('card_numbers (number, birthday, card, person_guid)', gained);
}

function itemRow({ key, kind, left, right, affected }: ReviewQuestion): { id: string } & Record<string, unknown> {
  const guids = (cards: Card[]): string[] => cards.slice(0, MOST_CARDS_OF_A_SIDE).map(({ guid }) => guid);
  return {
    id: createHash('sha256').update(key).digest('hex').slice(0, 32),
    urgency: REVIEW_KINDS.indexOf(kind),
    kind,
    first_card: left[0]?.guid,
    left_cards: guids(left),
    right_cards: guids(right),
    lpu_ids: [...new Set(affected.map((card) => card.lpuId))],
  };
}

function writeWhatFollows(pass: Pass, { results, common }: Chunk): void {
  const placements = results.flatMap((result) => result.placements);
  const items = results.flatMap(({ questions }) => questions.map(itemRow));
  const cards = placements.flatMap(({ change }) => change.before?.guid ?? []);
  if (cards.length > 0)
    pass.writes.add(() => pass.trx.raw(DELETE_WHAT_FOLLOWED, { cards, items: items.map(({ id }) => id) }));
  send(pass, SAVE_ITEMS, items);
  insert(
    pass,
    'person_aliases',
    placements.flatMap(({ change, aliases }) => aliases.map((alias) => ({ ...alias, card: change.after.guid }))),
  );
  if (common.dropped.length > 0)
    pass.writes.add(() => pass.trx('common_numbers').whereRaw('number = any(?)', [common.dropped]).delete());
  insert(
    pass,
    'common_numbers',
    common.added.map((number) => ({ number })),
  );
}

/** What the staff log, a revert and a patient's access report need to know of the past. */
function writeRecords(pass: Pass, edited: EditedCard[], changed: Changed[]): void {
  const { trx, version, options } = pass;
  const { staffLog, actor } = options;
  const editOf = new Map<CardChange, EditedCard['edit']>(edited.map((change) => [change, change.edit]));
  const own = changed.filter((change) => editOf.has(change));
  const snapshots = options.revertible ? own : [];
  insert(
    pass,
    'card_snapshots',
    snapshots.map(({ before }) => ({ changed_in: version, card: before.guid, snapshot: rowOf(before) })),
  );

  const moves = changed.flatMap((change) => {
    const { guid: card, person, absent } = change.before;
    const rewritten = editOf.get(change)?.rewrites === card;
    if (person === change.after.person && !rewritten) return [];
    return { card, left_in: version, person_guid: absent ? null : person, rewritten };
  });
  insert(pass, 'former_people', moves);

  // A reverted import has one entry of its own for all the cards that it takes away.
  const logged = options.staffLog
    ? own.filter(({ before, after }) => ![before.absent, after.absent].includes('reverted'))
    : [];
  const events = logged.flatMap(({ before, after }) => eventsBetween(before, after, options.reason));
  if (staffLog && events.length > 0) pass.writes.add(() => staffLog.record(trx, actor, ...events));
}

export function writeChunk(pass: Pass, chunk: Chunk): void {
  const { edited, related } = chunk;
  const added = edited.filter(({ before }) => !before);
  const changed = [...new Set([...edited, ...related])].filter(
    (change): change is Changed =>
      change.before !== undefined && differIn(CARD_PROPERTIES, change.before, change.after),
  );
  writeCards(pass, added, changed);
  send(
    pass,
    TAKE_OVER,
    edited.flatMap(({ edit }) => (edit.takesOver ? { former: edit.takesOver, successor: edit.guid } : [])),
  );
  writeWhatFollows(pass, chunk);
  if (changed.length > 0) writeRecords(pass, edited, changed);
}
