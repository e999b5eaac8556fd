import type { Knex } from 'knex';
import { startingWith } from '../../../db/sql';
import type { Scope } from '../../access/scope';
import { parseDay, type Day } from '../../identifiers/date';
import { parseWholeDocument } from '../../identifiers/document';
import { parseGuid } from '../../identifiers/guid';
import { parseName } from '../../identifiers/name';
import { valid } from '../../identifiers/parsed';
import { parsePolicy } from '../../identifiers/policy';
import { parseSnils } from '../../identifiers/snils';
import { mask } from '../../identifiers/text';
import type { Card } from './card';
import { IS_CLOSED, NAME_PARTS, selectCards, within } from './queries';
import { numberKey, NUMBER_KINDS } from '../rules/numbers';

export const CARD_STATUSES = ['open', 'closed', 'missing'] as const;

export interface CardQuery {
  /** A name, with or without a birthday; a policy, СНИЛС or document; or the GUID of a card or person. */
  text?: string;
  lpuId?: number;
  status?: (typeof CARD_STATUSES)[number];
}

/** One way to read the text, which one index can answer. */
type Condition = (query: Knex.QueryBuilder) => unknown;

const BY_NAME = `${NAME_PARTS.join(', ')}, birthday, guid`;
const MAX_WORDS = 6;

/** A card that was replaced, or whose import was reverted, is never listed. */
const STATUS_CONDITIONS = {
  any: `(absent is null or absent = 'missing')`,
  open: `absent is null and not ${IS_CLOSED}`,
  closed: `absent is null and ${IS_CLOSED}`,
  missing: `absent = 'missing'`,
};

function guidConditions(guid: string): Condition[] {
  return [
    (query) => query.whereRaw('guid = (select coalesce(replaced_by, guid) from cards where guid = ?)', [guid]),
    (query) => query.where({ person_guid: guid }),
    (query) =>
      query.whereRaw(
        'person_guid = any(array(select person_guid from person_aliases a join cards c on c.guid = a.card where a.guid = ?))',
        [guid],
      ),
  ];
}

function numberConditions(text: string): Condition[] {
  const numbers = {
    policy: parsePolicy(undefined, text),
    snils: valid(parseSnils(text)),
    document: parseWholeDocument(text),
  };
  const keys = NUMBER_KINDS.flatMap((kind) => (numbers[kind] ? numberKey(kind, numbers[kind]) : []));
  if (keys.length === 0) return [];
  return [(query) => query.whereRaw('guid = any(array(select card from card_numbers where number = any(?)))', [keys])];
}

/** A space may stand inside a name as well as between names, so every way to divide the words is tried. */
function nameConditions(words: string[], birthday: Day | undefined): Condition[] {
  const key = (from: number, to?: number): string => parseName(words.slice(from, to).join('')) ?? '';
  const divisions: [family: string, name: string, patronymic: string][] = [];
  for (let first = 1; first <= words.length; first++) {
    for (let second = Math.min(first + 1, words.length); second <= words.length; second++) {
      divisions.push([key(0, first), key(first, second), key(second)]);
    }
  }
  if (words.length > 1) divisions.push([key(-1), key(0, 1), key(1, -1)]);

  return divisions
    .filter(([family]) => family !== '')
    .map(([family, name, patronymic]) => (query) => {
      if (name) query.whereRaw(`${NAME_PARTS[0]} = ? and ${NAME_PARTS[1]} like ?`, [family, startingWith(name)]);
      else query.whereRaw(`${NAME_PARTS[0]} like ?`, [startingWith(family)]);
      if (patronymic) query.whereRaw(`${NAME_PARTS[2]} like ?`, [startingWith(patronymic)]);
      if (birthday) query.where({ birthday });
    });
}

function conditionsOf(text: string): Condition[] {
  const guid = valid(parseGuid(text));
  if (guid) return guidConditions(guid);
  const words = text.split(/[\s,]+/);
  const birthday = words.length > 1 ? valid(parseDay(words.at(-1))) : undefined;
  // Dots end initials: «Иванов И.И.».
  const names = (birthday ? words.slice(0, -1) : words).flatMap((word) => word.split('.')).filter(Boolean);
  return [
    ...(/\d/.test(text) ? numberConditions(text) : []),
    ...(/\p{L}/u.test(text) ? nameConditions(names.slice(0, MAX_WORDS), birthday) : []),
  ];
}

/** Eight bare digits read as a date too, but may as well be a number. */
const isWrittenDate = (word: string): boolean => /^\d+([./-])\d+\1\d+$/.test(word) && !!valid(parseDay(word));

/** A search as the staff log may hold it: names and a birthday as they were typed, and every number masked. */
export function maskNumbersIn(text: string): string {
  return text.replace(/[^\s,]*\d[^\s,]*(?:[\s,]+[^\s,]*\d[^\s,]*)*/g, (words) =>
    isWrittenDate(words) ? words : mask(words),
  );
}

/** In the order of names. */
export async function searchCards(
  db: Knex,
  scope: Scope,
  { text, lpuId, status }: CardQuery,
  offset: number,
  limit: number,
): Promise<Card[]> {
  const conditions = text?.trim() ? conditionsOf(text.trim()) : [() => undefined];
  if (conditions.length === 0) return [];

  const parts = conditions.map((condition) => {
    const query = within(scope, db('cards'))
      .select('guid')
      .whereRaw(STATUS_CONDITIONS[status ?? 'any'])
      .orderByRaw(BY_NAME)
      .limit(offset + limit);
    condition(query);
    if (lpuId !== undefined) query.where({ lpu_id: lpuId });
    return query;
  });
  return selectCards(db)
    .whereRaw('guid = any(array(?))', [db.unionAll(parts, true)])
    .orderByRaw(BY_NAME)
    .offset(offset)
    .limit(limit);
}
