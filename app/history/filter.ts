import type { Knex } from 'knex';
import { select, startingWith } from '../../db/sql';
import { documentKey } from '../identifiers/document';
import type { Guid, UserGuid } from '../identifiers/guid';
import { valid } from '../identifiers/parsed';
import { policyKey } from '../identifiers/policy';
import { parseSnils } from '../identifiers/snils';
import type { Keyring } from '../crypto/keyring';
import { loginKey, type Outcome } from './entry';
import { conceal } from './numbers';

export interface HistoryFilter {
  /** The whole login, in any case. */
  login?: string;
  loginPrefix?: string;
  from?: Date;
  /** Exclusive. */
  until?: Date;
  outcome?: Outcome;
  reason?: string;
  applicationId?: number;
  lpuId?: number;
  method?: string;
  /** A card or a person. */
  patient?: Guid;
  doctor?: UserGuid;
  address?: string;
  /** A policy, СНИЛС or document, in any spelling. */
  number?: string;
  /** A token's `jti` is the id of its request. */
  requestId?: Guid;
}

/** Rows in which the column has the value. An index on (column, at) returns them already in order. */
export type Equality = [column: string, value: string | number];

/** A filter as the database sees it: a row must satisfy `restrict` and one equality of each choice. */
export interface Conditions {
  choices: Equality[][];
  restrict: (query: Knex.QueryBuilder) => void;
}

/** Past this many logins a prefix is common enough to be met soon in a plain walk through time. */
const MAX_LOGINS = 100;

/** Hops through the index from one login to the next, and so never reads a busy login's rows. */
async function loginsStartingWith(db: Knex, prefix: string): Promise<string[]> {
  const rows = await select<{ login: string }>(
    db,
    `with recursive logins (login) as (
       select min(login_key) from issuance_history where login_key >= :prefix
       union all
       select (select min(login_key) from issuance_history where login_key > login_before)
       from logins as previous (login_before) where starts_with(login_before, :prefix)
     )
     select login from logins where starts_with(login, :prefix) limit ${MAX_LOGINS + 1}`,
    { prefix },
  );
  return rows.map((row) => row.login);
}

/** A person's rows include those from before a merge, whichever of the GUIDs is asked for. */
async function patientChoice(db: Knex, guid: Guid): Promise<Equality[]> {
  const people = await select<{ guid: string }>(
    db,
    `with person as (select coalesce((select person_guid from merged_people where guid = :guid), :guid) as guid)
     select guid from person union select m.guid from merged_people m join person p on m.person_guid = p.guid`,
    { guid },
  );
  return [['card_guid', guid], ...people.map((person): Equality => ['person_guid', person.guid])];
}

/** Empty numbers are looked for too, as older rows hold the hashes of all-zero ones. */
function numberChoice(keyring: Keyring, text: string): Equality[] {
  const readings = [
    ['policy', policyKey(text)],
    ['snils', valid(parseSnils(text))],
    ['document', documentKey(text)],
  ] as const;
  return readings.flatMap(([kind, value]): Equality[] =>
    value === undefined ? [] : [[`${kind}_hash`, conceal(keyring, kind, value).hash]],
  );
}

export async function conditionsOf(db: Knex, keyring: Keyring, filter: HistoryFilter): Promise<Conditions> {
  const prefix = filter.loginPrefix === undefined ? undefined : loginKey(filter.loginPrefix);
  const logins = prefix === undefined ? undefined : await loginsStartingWith(db, prefix);
  const fewLogins = logins && logins.length <= MAX_LOGINS ? logins : undefined;
  const choices = [
    // No token has a reason, and the indexes would take long to find that out.
    filter.outcome === 'issued' && filter.reason ? [] : undefined,
    filter.number === undefined ? undefined : numberChoice(keyring, filter.number),
    filter.patient && (await patientChoice(db, filter.patient)),
    fewLogins?.map((login): Equality => ['login_key', login]),
  ];
  const equalities = {
    request_id: filter.requestId,
    login_key: filter.login === undefined ? undefined : loginKey(filter.login) || null,
    outcome: filter.outcome,
    reason: filter.reason,
    application_id: filter.applicationId,
    lpu_id: filter.lpuId,
    method: filter.method,
    doctor_guid: filter.doctor,
    address: filter.address,
  };

  return {
    choices: choices.filter((choice) => choice !== undefined),
    restrict(query) {
      query.where(Object.fromEntries(Object.entries(equalities).filter(([, value]) => value !== undefined)));
      if (filter.from) query.where('at', '>=', filter.from);
      if (filter.until) query.where('at', '<', filter.until);
      if (prefix !== undefined && !fewLogins) query.where('login_key', 'like', startingWith(prefix));
    },
  };
}
