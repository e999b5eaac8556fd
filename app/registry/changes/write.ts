// Writes the difference that one chunk of a change makes, in one statement.
import { arrayLiteral, type CopyValue } from '../../../db/copy';
import { prepared } from '../../../db/sql';
import { CARD_COLUMNS, CARD_PROPERTIES, rowOf, type Card } from '../cards/card';
import { eventsBetween } from '../cards/staff-events';
import { itemRow } from '../people/item-table';
import type { CardChange } from '../rules/member';
import type { NumberKey } from '../rules/numbers';
import type { Regrouping } from '../rules/people';
import { differIn, type EditedCard, type MergedCard } from '../rules/edits';
import type { Pass } from './pass';

export interface Chunk {
  edited: EditedCard[];
  related: CardChange[];
  results: Regrouping[];
  merged: MergedCard[];
  common: Record<'added' | 'dropped', NumberKey[]>;
}

type Changed = CardChange & { before: Card };

const COLUMNS = Object.values(CARD_COLUMNS);
/** More new cards than this are quicker to COPY. */
const MOST_INSERTED = 50;

const rowsOf = (table: string): string => `json_populate_recordset(null::${table}, :rows)`;
const insertInto = (table: string): string => `insert into ${table} select * from ${rowsOf(table)}`;
const MOVES = 'json_to_recordset(:rows) as moves (former uuid, successor uuid)';

/** Each takes its rows as JSON, and none depends on what another does. */
const WRITES = {
  newCards: insertInto('cards'),
  changedCards: `
    update cards c set (${COLUMNS.join(', ')}) = (${COLUMNS.map((column) => `new.${column}`).join(', ')})
    from ${rowsOf('cards')} new where c.guid = new.guid`,
  lostNumbers: `
    delete from card_numbers n using ${rowsOf('card_numbers')} old
    where (n.number, n.birthday, n.card) = (old.number, old.birthday, old.card)`,
  gainedNumbers: insertInto('card_numbers'),
  lostCommon: 'delete from common_numbers where number in (select json_array_elements_text(:rows))',
  gainedCommon: 'insert into common_numbers select json_array_elements_text(:rows)',
  oldAliases: 'delete from person_aliases where card = any(array(select json_array_elements_text(:rows)::uuid))',
  aliases: insertInto('person_aliases'),
  oldItems: `
    delete from review_items using json_to_recordset(:rows) as given (cards uuid[], kept uuid[])
    where first_card = any(cards) and id <> all(kept)`,
  items: `
    insert into review_items as item select * from ${rowsOf('review_items')}
    on conflict (id) do update set (urgency, kind, first_card, left_cards, right_cards, lpu_ids) =
      (excluded.urgency, excluded.kind, excluded.first_card, excluded.left_cards, excluded.right_cards, excluded.lpu_ids)
    where item is distinct from excluded`,
  movedKeys: `update source_keys set card = successor from ${MOVES} where card = former`,
  movedDecisions: `
    insert into decision_cards (decision_id, card, side, identity, set_aside)
    select decision_id, successor, side, identity, set_aside from ${MOVES} join decision_cards on card = former
    on conflict do nothing`,
  merged: `
    update decision_cards d set set_aside = new."setAside"
    from json_to_recordset(:rows) as new (decision integer, card uuid, "setAside" boolean)
    where (d.decision_id, d.card) = (new.decision, new.card)`,
  snapshots: insertInto('card_snapshots'),
  formerPeople: insertInto('former_people'),
};

type Rows = Partial<Record<keyof typeof WRITES, readonly unknown[]>>;

function queue({ trx, writes }: Pass, rows: Rows, size: number): void {
  const needed = Object.entries(rows).filter(([, own]) => own.length > 0) as [keyof Rows, unknown[]][];
  const parts = needed.map(([name], at) => `"${name}" as (${WRITES[name].replace(':rows', `$${at + 1}`)})`);
  const values = needed.map(([, own]) => JSON.stringify(own));
  if (parts.length > 0) writes.add(() => prepared(trx, `with ${parts.join(', ')} select`, values, size));
}

function copyValue(value: Card[keyof Card]): CopyValue {
  if (value === null || typeof value !== 'object') return value;
  return Array.isArray(value) && typeof value[0] !== 'object' ? arrayLiteral(value as string[]) : JSON.stringify(value);
}

function copyCards({ writes }: Pass, added: CardChange[]): void {
  const cards = added.map(({ after }) => after);
  const numbers = cards.flatMap((card) =>
    card.numbers.map((number) => [number, card.birthday, card.guid, card.person]),
  );
  writes.copy(
    `cards (${COLUMNS.join(', ')})`,
    cards.map((card) => CARD_PROPERTIES.map((name) => copyValue(card[name]))),
  );
  writes.copy('card_numbers (number, birthday, card, person_guid)', numbers);
}

/** The rows that `card_numbers` has for one state of a card, and not for the other. */
function numbersOnlyOf(card: Card | undefined, other: Card | undefined): object[] {
  if (!card || card.absent) return [];
  const isListedAlike = other && !other.absent && other.birthday === card.birthday && other.person === card.person;
  return card.numbers
    .filter((number) => !isListedAlike || !other.numbers.includes(number))
    .map((number) => ({ number, birthday: card.birthday, card: card.guid, person_guid: card.person }));
}

/** The aliases and queue items of the regrouped cards, in place of those that they had. */
function whatFollows(results: Regrouping[]): Rows {
  const placements = results.flatMap((result) => result.placements);
  const items = results.flatMap(({ questions }) => questions.map(itemRow));
  const cards = placements.flatMap(({ change }) => change.before?.guid ?? []);
  return {
    oldAliases: cards,
    aliases: placements.flatMap(({ change, aliases }) =>
      aliases.map((alias) => ({ ...alias, card: change.after.guid })),
    ),
    oldItems: cards.length > 0 ? [{ cards, kept: items.map(({ id }) => id) }] : [],
    items,
  };
}

/** For a patient's access report, which has to know whose ЦОД tokens covered a card. */
function formerPerson(change: Changed & Partial<EditedCard>, version: number): object[] {
  const { guid: card, person, absent } = change.before;
  const rewritten = change.edit?.rewrites === card;
  if (person === change.after.person && !rewritten) return [];
  return [{ card, left_in: version, person_guid: absent ? null : person, rewritten }];
}

export function writeChunk(pass: Pass, { edited, related, results, merged, common }: Chunk): void {
  const { trx, version, options } = pass;
  const isChanged = (change: CardChange): change is Changed =>
    change.before !== undefined && differIn(CARD_PROPERTIES, change.before, change.after);
  const added = edited.filter(({ before }) => !before);
  const inserted = added.length > MOST_INSERTED ? [] : added;
  const changed = [...new Set([...edited, ...related])].filter(isChanged);
  const own = changed.filter((change) => 'edit' in change);
  const moves = (option: 'takesOver' | 'follows'): object[] =>
    edited.flatMap(({ edit }) => (edit[option] ? { former: edit[option], successor: edit.guid } : []));

  if (inserted !== added) copyCards(pass, added);
  const rows: Rows = {
    newCards: inserted.map(({ after }) => rowOf(after)),
    changedCards: changed.map(({ after }) => rowOf(after)),
    lostNumbers: changed.flatMap(({ before, after }) => numbersOnlyOf(before, after)),
    gainedNumbers: [...inserted, ...changed].flatMap(({ before, after }) => numbersOnlyOf(after, before)),
    lostCommon: common.dropped,
    gainedCommon: common.added,
    ...whatFollows(results),
    movedKeys: moves('takesOver'),
    movedDecisions: [...moves('takesOver'), ...moves('follows')],
    merged,
    snapshots: (options.revertible ? own : []).map(({ before }) => ({
      changed_in: version,
      card: before.guid,
      snapshot: rowOf(before),
    })),
    formerPeople: changed.flatMap((change) => formerPerson(change, version)),
  };
  queue(pass, rows, edited.length + related.length);

  // A reverted import has one entry of its own for all the cards that it takes away.
  const { staffLog, actor, reason } = options;
  const logged = staffLog ? own.filter(({ before, after }) => ![before.absent, after.absent].includes('reverted')) : [];
  const events = logged.flatMap(({ before, after }) => eventsBetween(before, after, reason));
  if (staffLog && events.length > 0) pass.writes.add(() => staffLog.record(trx, actor, ...events));
}
