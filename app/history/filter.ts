import type { Knex } from 'knex';
import { select, startingWith } from '../../db/sql';
import type { Scope } from '../access/scope';
import { documentKey } from '../identifiers/document';
import type { Guid, UserGuid } from '../identifiers/guid';
import { valid } from '../identifiers/parsed';
import { policyKey } from '../identifiers/policy';
import { parseSnils } from '../identifiers/snils';
import type { Keyring } from '../crypto/keyring';
import { loginKey, type Outcome } from './entry';
import { conceal } from './numbers';

export interface PatientGuids {
  cards: readonly Guid[];
  people: readonly Guid[];
}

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
  /** Rows that name any of these cards or people. */
  patient?: PatientGuids;
  doctor?: UserGuid;
  address?: string;
  /** A policy, СНИЛС or document, in any spelling. */
  number?: string;
  /** Rows that name no person, and gave one of these normalised numbers. */
  unnamedWith?: readonly { kind: 'policy' | 'snils' | 'document'; value: string }[];
  /** A token's `jti` is the id of its request. */
  requestId?: Guid;
}

/** Holds for rows in which the column has one of the values. */
export type Match = [column: string, values: readonly (string | number)[]];

/** A filter as the database sees it. A row must satisfy `restrict`, and at least one match of each group. */
export interface Conditions {
  /** The group that is likely to hold for the fewest rows comes first. */
  groups: Match[][];
  from: Date | undefined;
  until: Date | undefined;
  restrict: (query: Knex.QueryBuilder) => void;
}

/** The most values that are each looked up in an index. More are common enough to be met soon in order of time. */
export const MAX_LOOKUPS = 100;

/** Skips through the index from one login to the next, so that it never reads all of a busy login's rows. */
async function loginsStartingWith(db: Knex, prefix: string): Promise<string[]> {
  const rows = await select<{ login: string }>(
    db,
    `with recursive logins (login) as (
       select min(login_key) from issuance_history where login_key >= :prefix
       union all
       select (select min(login_key) from issuance_history where login_key > login_before)
       from logins as previous (login_before) where starts_with(login_before, :prefix)
     )
     select login from logins where starts_with(login, :prefix) limit ${MAX_LOOKUPS + 1}`,
    { prefix },
  );
  return rows.map((row) => row.login);
}

/** Empty numbers are looked for too, as older rows hold the hashes of all-zero ones. */
function numberMatches(keyring: Keyring, text: string): Match[] {
  const spellings = [
    ['policy', policyKey(text)],
    ['snils', valid(parseSnils(text))],
    ['document', documentKey(text)],
  ] as const;
  return spellings.flatMap(([kind, value]): Match[] =>
    value === undefined ? [] : [[`${kind}_hash`, [conceal(keyring, kind, value).hash]]],
  );
}

function patientMatches({ cards, people }: PatientGuids): Match[] {
  return [
    ['card_guid', cards],
    ['person_guid', people],
  ];
}

/** A request belongs to the ЛПУ for which it asked. One for a ЦОД token has none, and only the whole region sees it. */
function visibleLpus({ lpuIds }: Scope, wanted: number | undefined): readonly number[] | undefined {
  if (wanted === undefined) return lpuIds;
  return lpuIds ? lpuIds.filter((id) => id === wanted) : [wanted];
}

export async function conditionsOf(
  db: Knex,
  keyring: Keyring,
  scope: Scope,
  filter: HistoryFilter,
): Promise<Conditions> {
  const prefix = filter.loginPrefix === undefined ? undefined : loginKey(filter.loginPrefix);
  const logins = prefix === undefined ? undefined : await loginsStartingWith(db, prefix);
  const fewLogins = logins && logins.length <= MAX_LOOKUPS ? logins : undefined;
  const wholeLogin = filter.login === undefined ? undefined : loginKey(filter.login);
  const anyOf = (column: string, values: Match[1] | undefined): Match[] | undefined => values && [[column, values]];
  const equal = (column: string, value: string | number | undefined): Match[] | undefined =>
    value === undefined ? undefined : [[column, [value]]];

  const groups = [
    // No token has a reason, and the indexes would take long to find that out.
    filter.outcome === 'issued' && filter.reason ? [] : undefined,
    equal('request_id', filter.requestId),
    filter.number === undefined ? undefined : numberMatches(keyring, filter.number),
    filter.unnamedWith?.map(({ kind, value }): Match => [`${kind}_hash`, [conceal(keyring, kind, value).hash]]),
    filter.patient && patientMatches(filter.patient),
    equal('login_key', wholeLogin === '' ? undefined : wholeLogin),
    equal('doctor_guid', filter.doctor),
    anyOf('login_key', fewLogins),
    equal('address', filter.address),
    anyOf('lpu_id', visibleLpus(scope, filter.lpuId)),
    equal('reason', filter.reason),
    equal('application_id', filter.applicationId),
    equal('method', filter.method),
    equal('outcome', filter.outcome),
  ];

  return {
    groups: groups.filter((group) => group !== undefined),
    from: filter.from,
    until: filter.until,
    restrict(query) {
      if (filter.unnamedWith) query.whereNull('person_guid');
      if (wholeLogin === '') query.whereNull('login_key');
      if (prefix !== undefined && !fewLogins) query.where('login_key', 'like', startingWith(prefix));
    },
  };
}
