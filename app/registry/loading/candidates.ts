// The stored cards that rows may be. Each is found through an index, so a crowded birthday costs no more than any other.
import { prepared, select } from '../../../db/sql';
import { inScope } from '../../access/scope';
import type { Guid } from '../../identifiers/guid';
import { cardOf, type Card, type CardRow } from '../cards/card';
import { cardsByGuid, NAME_PARTS } from '../cards/queries';
import type { RuleContext } from '../rules/compare';
import { isSoundNumber } from '../rules/numbers';
import type { Row } from '../rules/rows';
import type { Load } from './load';

const ROWS = `json_to_recordset(:rows) as r (
  lpu integer, day date, family text, name text, patronymic text, keys text[], sound text[], person uuid)`;

/**
 * In the row's ЛПУ: the holders of its sound numbers and of its person GUID; the missing cards of its birthday, which
 * hold no numbers for look-ups; and, if it has only fillers, its exact namesakes. In any ЛПУ: the corrected cards.
 */
const CANDIDATES = `
  select guid from ${ROWS}, lateral (
    select guid from cards where lpu_id = lpu and guid = any(array(
      select card from unnest(sound) wanted, lateral (select card from card_numbers where number = wanted offset 0) held
      union all select guid from (select guid from cards where person_guid = person offset 0) own
      union all select card from person_aliases where guid = person))
    union all
    select guid from cards
    where sound = '{}' and (${NAME_PARTS.join(', ')}, birthday) = (coalesce(family, name), coalesce(name, ''), coalesce(patronymic, ''), day)
      and lpu_id + 0 = lpu and numbers = keys and (person is null or stated_person is null or stated_person = person)
    offset 0) found
  union all
  select guid from (select distinct lpu, day from ${ROWS}) blocks,
    lateral (select * from cards where absent = 'missing' and birthday = day and lpu_id = lpu offset 0) c
  where stated_person = any(:people) or exists (select from unnest(numbers) held where held = any(:numbers))
  union all
  select guid from cards where corrected is not null and stated ->> 'birthday' = any(:days)`;

/** Thousands of rows that nothing tells apart are all offered the same cards, and need no more than one each. */
const MOST_CANDIDATES = 40_000;

/** The cards that no other row has taken. */
export async function candidatesFor(
  { trx, plan, options, taken }: Load,
  rows: Row[],
  context: RuleContext,
): Promise<Card[]> {
  if (!plan.hasCards || rows.length === 0) return [];
  const wanted = rows.map(({ statement, keys: { numbers, ...names } }) => ({
    ...names,
    lpu: statement.lpuId,
    day: statement.birthday,
    person: statement.personGuid,
    keys: numbers,
    sound: numbers.filter((number) => isSoundNumber(number, context.common)),
  }));
  const found = await select<{ guid: Guid }>(trx, CANDIDATES, {
    rows: `[${[...new Set(wanted.map((row) => JSON.stringify(row)))].join()}]`,
    people: wanted.flatMap(({ person }) => person ?? []),
    numbers: wanted.flatMap(({ sound }) => sound),
    days: wanted.flatMap(({ day }) => day ?? []),
  });
  const guids = [...new Set(found.map(({ guid }) => guid))];
  const others = await taken.among(guids);
  const cards = await cardsByGuid(trx, guids.filter((guid) => !others.has(guid)).slice(0, MOST_CANDIDATES));
  return [...cards.values()].filter(
    (card) => (card.absent === null || card.absent === 'missing') && inScope(options.scope, card.lpuId),
  );
}

/** A made-up card stands where its file puts it, too, if a clerk has corrected its birthday or ЛПУ. */
export const madeUpCardsAt = (lpu: string, day: string): string[] =>
  [
    `birthday = ${day} and lpu_id = ${lpu}`,
    `corrected is not null and stated ->> 'birthday' = ${day}::text and stated ->> 'lpuId' = ${lpu}::text`,
  ].map((place) => `select from cards where made_up and ${place} and (absent is null or absent = 'missing')`);

const NAMED = `
  select (select json_agg(cards) from cards where guid = any($1)) as cards, (
    select json_agg(r) from json_to_recordset($2) as r (lpu integer, day date),
      lateral (${madeUpCardsAt('lpu', 'day').join(' union all ')} limit 1) c
  ) as "withMadeUp"`;

interface Named {
  /** Those that the rows name, that their keys have stood for, and that they may have come from. */
  cards: Map<Guid, Card>;
  /** Tells whether a row has a made-up card of its ЛПУ and birthday, which it may replace. */
  isBesideMadeUp: (row: Row) => boolean;
}

export async function readNamed({ trx, plan }: Load, rows: Row[]): Promise<Named> {
  const blockOf = ({ statement }: Row): string => JSON.stringify({ lpu: statement.lpuId, day: statement.birthday });
  const blocks = new Set(rows.filter((row) => row.namedBy === 'mkab' && !row.lacks).map(blockOf));
  const guids = rows.flatMap(({ guid, key }) => [guid ?? [], key?.card ?? [], key?.vacated ?? []].flat());
  type Found = Record<'cards', CardRow[] | null> & Record<'withMadeUp', object[] | null>;
  const [found] = plan.hasCards
    ? await prepared<Found>(trx, NAMED, [guids, `[${[...blocks].join()}]`], rows.length)
    : [];
  const withMadeUp = new Set(found?.withMadeUp?.map((block) => JSON.stringify(block)));
  return {
    cards: new Map(found?.cards?.map((row) => [row.guid, cardOf(row)])),
    isBesideMadeUp: (row) => withMadeUp.has(blockOf(row)),
  };
}
