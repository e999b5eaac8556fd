import type { Day } from '../identifiers/date';
import type { IdentityDocument } from '../identifiers/document';
import type { Guid } from '../identifiers/guid';
import type { Name } from '../identifiers/name';
import type { Policy } from '../identifiers/policy';
import type { Snils } from '../identifiers/snils';

/** Whoever has any one of these is a candidate. */
export interface Search {
  mkab?: Guid;
  person?: Guid;
  policy?: Policy;
  snils?: Snils;
  document?: IdentityDocument;
}

/** A card of a candidate, reduced to what a decision needs. */
export interface CandidateCard {
  guid: Guid;
  person: Guid;
  /** The GUID that was asked for, if it is that of someone since merged into this person. */
  formerPerson: Guid | null;
  lpuId: number;
  closed: boolean;
  birthday: Day;
  family: Name | null;
  name: Name | null;
  patronymic: Name | null;
  policy: Policy | null;
  enp: Policy | null;
  snils: Snils | null;
  document: IdentityDocument | null;
}

/** A number on more cards than this is a placeholder, not an identifier, and the search for it is cut short. */
export const MAX_CANDIDATE_CARDS = 2000;

const holders = (column: string, value: string): string =>
  `(select person_guid, null::uuid from cards where ${column} = ${value} limit ${MAX_CANDIDATE_CARDS + 1})`;

/**
 * Every card of every candidate, for a JSON array of searches; `n` is the search's place in the array, from 1.
 * `offset 0` holds the planner to index look-ups for each search, at any size of table or batch.
 */
export function candidatesSql(searches: string): string {
  return `
    select s.n, c.guid, c.person_guid as person, people.former as "formerPerson", c.lpu_id as "lpuId",
      c.closed_by is not null as closed, c.birthday, c.family_key as family, c.name_key as name,
      c.patronymic_key as patronymic, c.policy_key as policy, c.enp_key as enp, c.snils_key as snils,
      c.document_key as document
    from rows from (json_to_recordset(${searches}) as (mkab uuid, person uuid, policy text, snils text, document text))
      with ordinality as s (mkab, person, policy, snils, document, n)
    cross join lateral (
      select distinct * from (
        select s.person, null::uuid where s.person is not null
        union all select person_guid, guid from merged_people where guid = s.person
        union all ${holders('guid', 's.mkab')}
        union all ${holders('policy_key', 's.policy')}
        union all ${holders('enp_key', 's.policy')}
        union all ${holders('snils_key', 's.snils')}
        union all ${holders('document_key', 's.document')}
      ) found
    ) people (guid, former)
    cross join lateral (select * from cards where person_guid = people.guid offset 0) c`;
}
