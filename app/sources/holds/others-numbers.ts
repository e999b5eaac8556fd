import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import { indexBy } from '../../collections/group-by';
import type { Day } from '../../identifiers/date';
import { MOST_BIRTHDAYS, type NumberKey } from '../../registry/rules/numbers';
import type { HarmContext } from './harm';

const BIRTHDAYS = `
  select wanted as number, birthday::text from unnest(cast(:numbers as text[])) wanted,
    lateral (select birthday from card_numbers where number = wanted limit ${MOST_BIRTHDAYS}) holders`;

/** Looks up who else has the numbers that known cards are about to gain. A number is listed once for each such card. */
export async function othersAmong(db: Knex, gained: NumberKey[]): Promise<HarmContext['isOthers']> {
  const gains = indexBy(gained.entries(), ([, number]) => [number]);
  const numbers = [...gains.keys()];
  const holders =
    numbers.length > 0 ? await select<{ number: NumberKey; birthday: Day }>(db, BIRTHDAYS, { numbers }) : [];
  const holdersOf = indexBy(holders, ({ number }) => [number]);
  return (number, day) =>
    (gains.get(number)?.length ?? 0) > MOST_BIRTHDAYS ||
    holdersOf.get(number)?.some(({ birthday }) => birthday !== day) === true;
}
