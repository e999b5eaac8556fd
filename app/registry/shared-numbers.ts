import type { Knex } from 'knex';
import { select } from '../../db/sql';
import type { Guid } from '../identifiers/guid';
import type { Card } from './card';

export const SHARED_KINDS = ['snils', 'enp', 'policy'] as const;
export type SharedKind = (typeof SHARED_KINDS)[number];

/** A number that more than one person has, with some of the cards that carry it. */
export interface SharedNumber {
  number: string;
  cards: Card[];
  /** A card to pass as `afterCard` for the numbers that follow this one. */
  anchor: Guid;
}

/** The column that a list walks, and the other one in which the same number may stand. */
const COLUMNS: Record<SharedKind, [own: string, other: string]> = {
  snils: ['snils_key', 'snils_key'],
  enp: ['enp_key', 'policy_key'],
  policy: ['policy_key', 'enp_key'],
};
const CARDS_SHOWN = 20;

/** Pages are named by a card and not by its number, which must stay out of URLs. */
export async function findSharedNumbers(
  db: Knex,
  kind: SharedKind,
  afterCard: Guid | undefined,
  limit: number,
): Promise<SharedNumber[]> {
  const [own, other] = COLUMNS[kind];
  // A number that stands in both policy columns is listed once, as an ЕНП.
  const crossed = {
    snils: '',
    enp: `or exists (select from cards c where c.policy_key = number and c.person_guid::text <> first)`,
    policy: `and not exists (select from cards c where c.enp_key = number)`,
  }[kind];
  return select(
    db,
    `select number, anchor, (
       select json_agg(c order by person_guid, guid)
       from (select * from cards where ${own} = number or ${other} = number order by person_guid limit ${CARDS_SHOWN}) c
     ) as cards
     from (
       select ${own} as number, min(guid::text) as anchor, min(person_guid::text) as first, max(person_guid::text) as last
       from cards where ${own} > coalesce((select ${own} from cards where guid = :afterCard), '') group by 1 order by 1 offset 0
     ) numbers
     where first <> last ${crossed} order by number limit :limit`,
    { afterCard: afterCard ?? null, limit },
  );
}
