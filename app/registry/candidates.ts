import type { Day } from '../identifiers/date';
import type { IdentityDocument } from '../identifiers/document';
import type { Guid } from '../identifiers/guid';
import type { Name } from '../identifiers/name';
import type { Policy } from '../identifiers/policy';
import type { Snils } from '../identifiers/snils';
import type { Card } from './cards/card';
import { IS_CLOSED } from './cards/queries';
import type { Identity } from './rules/compare';
import { numberKey, NUMBER_KINDS, type NumberKey } from './rules/numbers';

/** Whoever has any one of these is a candidate. */
export interface Search {
  mkab?: Guid;
  person?: Guid;
  policy?: Policy;
  snils?: Snils;
  document?: IdentityDocument;
}

/** A present card of a candidate, reduced to what a decision needs. */
export interface CandidateCard extends Pick<
  Card,
  keyof Identity | 'guid' | 'person' | 'lpuId' | 'died' | 'madeUp' | 'sourceId'
> {
  /** By a file, its host or a clerk. */
  closed: boolean;
  /** A clerk has confirmed every conflict between its person's cards. */
  confirmed: boolean;
  /** Tokens from before this version of the registry are inactive. */
  revokedIn: number;
  /** It is the card that the search's `mkab` names, or the one that has replaced that card. */
  named: boolean;
  /** What the search's person GUID is to this card's person. A disputed one was given to two people. */
  askedGuid: 'theirs' | 'disputed' | undefined;
}

/** What the registry held at one moment. */
export interface Candidates {
  cards: CandidateCard[];
  /** Of the searched numbers and the cards' own, those that are common. */
  common: ReadonlySet<NumberKey>;
  version: number;
}

export interface CandidatesRow {
  cards: string | null;
  common: string;
  version: number;
}

/** A number on more cards than this is a placeholder, not an identifier, and the search for it is cut short. */
export const MAX_CANDIDATE_CARDS = 2000;

export function numbersIn(search: Search): NumberKey[] {
  const numbers: NumberKey[] = [];
  for (const kind of NUMBER_KINDS) {
    const number = search[kind];
    if (number !== undefined) numbers.push(numberKey(kind, number));
  }
  return numbers;
}

const cardsOf = (people: string): string =>
  `(select *, ${IS_CLOSED} as is_closed from cards where person_guid = ${people} and absent is null offset 0)`;

/** A common number finds nobody, so its holders are not read. */
const unlessCommon = (number: string): string =>
  `case when ${number} <> all((select numbers from searched_common)::text[]) then ${number} end`;

const HOLDERS = `any(array(
  select person_guid from card_numbers where number = any(array[${unlessCommon('s.first')}, ${unlessCommon('s.second')}])
  limit ${2 * (MAX_CANDIDATE_CARDS + 1)}))`;

/** The people whom a card's or person's GUID leads to, with the card that it names and whether it may be used. */
const PEOPLE_BY_GUID = `(
  select distinct on (1) * from (
    select s.person, null::uuid, true where s.person is not null
    union all select c.person_guid, null, a.usable from person_aliases a
      cross join lateral (select * from cards where guid = a.card and absent is null offset 0) c
      where a.guid = s.person and s.person is not null
    union all select person_guid, guid, null from cards
      where guid = (select coalesce(replaced_by, guid) from cards where guid = s.mkab) and absent is null and s.mkab is not null
  ) ways order by 1, 3 desc)`;

const lineOf = (named: string, usable: string): string => `
  c.numbers, concat_ws(' ', s.place, c.guid, c.person_guid, c.lpu_id, c.is_closed, c.died, c.made_up,
    coalesce(c.conflict = 'confirmed', false), coalesce(c.revoked_in, 0), ${named}, ${usable}, c.birthday, coalesce(c.source_id, 0),
    coalesce(c.family_key, ''), coalesce(c.name_key, ''), coalesce(c.patronymic_key, ''),
    nullif(array_to_string(c.numbers, ' '), '')) as line`;

/**
 * Every card of every candidate, for the `searchesJson` in a parameter. `offset 0` holds the planner to index look-ups
 * for each search, at any size of table or batch. A card travels as a line of words, which no GUID, normalised name or
 * number has spaces to break, and which costs the database far less to write than JSON.
 */
export function candidatesSql(searches: string, moreColumns = ''): string {
  return `
    with searches as (
      select * from rows from (json_to_recordset(${searches}) as (mkab uuid, person uuid, first text, second text))
        with ordinality as s (mkab, person, first, second, place)
    ), searched_common as materialized (
      select array(select number from common_numbers where number = any(array(
        select unnest(array[first, second]) from searches))) as numbers
    ), found as (
      select ${lineOf('false', `''`)}
      from searches s cross join lateral ${cardsOf(HOLDERS)} c where s.first is not null
      union all
      select ${lineOf('coalesce(c.guid = people.named, false)', `coalesce(people.usable::text, '')`)}
      from searches s cross join lateral ${PEOPLE_BY_GUID} people (guid, named, usable)
      cross join lateral ${cardsOf('people.guid')} c where s.first is null
    )
    select (select string_agg(line, E'\\n') from found) as cards, (select version from registry_version) as version,
      array_to_string((select numbers from searched_common) || array(
        select number from common_numbers where number = any(array(select unnest(numbers) from found))), ' ') as common
      ${moreColumns}`;
}

/** A set of parameters has either a GUID, or one or two numbers. */
export function searchesJson(searches: readonly Search[]): string {
  return JSON.stringify(
    searches.map((search) => {
      const [first, second] = numbersIn(search);
      return { mkab: search.mkab, person: search.person, first, second };
    }),
  );
}

const nameIn = (word: string | undefined): Name | null => (word ? (word as Name) : null);

function cardIn(words: string[]): CandidateCard {
  const [, guid, person, lpuId, closed, died, madeUp, confirmed, revokedIn, named, usable, birthday, sourceId] = words;
  return {
    guid: guid as Guid,
    person: person as Guid,
    lpuId: Number(lpuId),
    closed: closed === 't',
    died: died === 't',
    madeUp: madeUp === 't',
    sourceId: Number(sourceId) || null,
    confirmed: confirmed === 't',
    revokedIn: Number(revokedIn),
    named: named === 't',
    askedGuid: usable === 'true' ? 'theirs' : usable === 'false' ? 'disputed' : undefined,
    birthday: birthday as Day,
    family: nameIn(words[13]),
    name: nameIn(words[14]),
    patronymic: nameIn(words[15]),
    numbers: words.slice(16) as NumberKey[],
  };
}

/** The candidates of each search, in order. */
export function readCandidates(row: CandidatesRow, searchCount: number): Candidates[] {
  const common = new Set(row.common === '' ? [] : (row.common.split(' ') as NumberKey[]));
  const results = Array.from({ length: searchCount }, (): Candidates => ({ cards: [], common, version: row.version }));
  for (const line of row.cards?.split('\n') ?? []) {
    const words = line.split(' ');
    results[Number(words[0]) - 1]?.cards.push(cardIn(words));
  }
  return results;
}
