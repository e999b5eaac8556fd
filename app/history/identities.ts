import type { Knex } from 'knex';
import { select } from '../../db/sql';
import type { Scope } from '../access/scope';
import type { Guid } from '../identifiers/guid';
import type { PatientGuids } from './filter';

/** All the cards, and the present and earlier person GUIDs, of the patient whom a card's or person's GUID names. */
export async function identitiesOf(db: Knex, { lpuIds }: Scope, guid: Guid): Promise<PatientGuids> {
  const cards = await select<{ guid: Guid; people: Guid[] }>(
    db,
    `select guid, person_guid || array(select m.guid from merged_people m where m.person_guid = c.person_guid) as people
     from cards c
     where person_guid = coalesce(
       (select person_guid from cards where guid = :guid), (select person_guid from merged_people where guid = :guid), :guid
     ) and (:everywhere or lpu_id = any(:lpuIds))`,
    { guid, everywhere: lpuIds === undefined, lpuIds: [...(lpuIds ?? [])] },
  );
  return { cards: cards.map((card) => card.guid), people: cards[0]?.people ?? [] };
}
