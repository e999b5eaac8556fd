// The one way into the registry. A writer makes drafts of the cards that it changes; the change then finds the cards
// related to them, works out their people again, and writes it all. It works in temporary tables, so that one card and
// a million take the same path, in bounded memory:
//
//   drafts       the cards as they are to be          placements   the cards whose person is to change
//   related      the other cards that may be touched  new_aliases  the other person GUIDs that lead to them
//   common_now   the common numbers, once it is done  new_items    what the clerks' queue is to hold about them
import type { Knex } from 'knex';
import { advisoryLock, isLockTimeout, theOnly, tryAdvisoryLock } from '../../../db/sql';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { RuleContext } from '../rules/compare';
import type { PeopleCounts } from '../rules/people';
import { CONTENT_COLUMNS } from './drafts';
import { regroupAffected } from './regroup';
import { findRelated, RULE_COLUMNS } from './related';
import { writeChange, type WriteOptions } from './write';

export interface ChangeOptions extends WriteOptions {
  /** As `YYYY-MM-DD`, in the service's time zone. */
  today: string;
  /** Counts, takes no lock and writes nothing. */
  dryRun?: boolean;
}

export interface ChangeResult extends PeopleCounts {
  /** The version of the registry that the change made, or `undefined` if it wrote nothing. */
  version: number | undefined;
  /** The common numbers after the change, if it had anything to do. */
  common?: RuleContext['common'];
}

const TABLES = 'drafts, related, common_now, placements, new_aliases, new_items';
const CREATE_TABLES = `
  create temp table drafts on commit drop as
    select guid, person_guid, own_guids, version, closed_by_clerk, true as is_new, true as stored, true as leaving,
      ${CONTENT_COLUMNS.join(', ')}
    from cards with no data;
  create temp table related on commit drop as
    select ${RULE_COLUMNS.join(', ')}, closed, conflict, added_in, true as leaving, 0 as round from cards with no data;
  create temp table common_now (like common_numbers) on commit drop;
  create temp table placements (guid uuid, person_guid uuid, own_guids uuid[], conflict text, revokes boolean)
    on commit drop;
  create temp table new_aliases (like person_aliases) on commit drop;
  create temp table new_items (like review_items) on commit drop`;

const ANALYZE_DRAFTS = 'analyze drafts (guid, person_guid, stated_person, birthday, absent, stored, is_new)';
const ANYTHING_TO_DO = 'select from drafts union all select from related limit 1';

const NOTHING_CHANGED: ChangeResult = { version: undefined, joined: 0, parted: 0, conflicts: 0 };

/** Only one writer at a time changes the registry, so no two can each create the same person. */
export function lockRegistry(trx: Knex.Transaction): Promise<void> {
  return advisoryLock(trx, 'people');
}

/** A transaction for a clerk's change, who is told to come back if an import holds the registry. */
export function withRegistry<Result>(db: Knex, work: (trx: Knex.Transaction) => Promise<Result>): Promise<Result> {
  return db
    .transaction(async (trx) => {
      await trx.raw(`set local lock_timeout = '3s'`);
      await lockRegistry(trx);
      return work(trx);
    })
    .catch((error: unknown) => {
      throw isLockTimeout(error) ? new InputError(message('change.busy')) : error;
    });
}

/** For upkeep that can as well be done later. */
export async function ifRegistryIsFree(db: Knex, work: (trx: Knex.Transaction) => Promise<unknown>): Promise<void> {
  await db.transaction(async (trx) => {
    if (await tryAdvisoryLock(trx, 'people')) await work(trx);
  });
}

export async function loadRuleContext(db: Knex, today: string): Promise<RuleContext> {
  return { today, common: new Set(await db('common_numbers').pluck('number')) };
}

/** `draft` fills the drafts, under the registry's lock. By resolving to `false` it turns the change into a dry run. */
export async function changeRegistry(
  trx: Knex.Transaction,
  options: ChangeOptions,
  draft: () => Promise<unknown>,
): Promise<ChangeResult> {
  if (!options.dryRun) await lockRegistry(trx);
  await trx.raw(CREATE_TABLES);
  const writing = (await draft()) !== false && !options.dryRun;
  let result = NOTHING_CHANGED;
  if ((await trx.raw<{ rowCount: number }>(ANYTHING_TO_DO)).rowCount > 0) {
    const version = theOnly(await trx('registry_version')).version + 1;
    await trx.raw(ANALYZE_DRAFTS);
    await findRelated(trx);
    result = { ...(await regroupAffected(trx, options.today, version)), version: writing ? version : undefined };
    if (writing) await writeChange(trx, version, options);
  }
  await trx.raw(`drop table ${TABLES}`);
  return result;
}

/** Renews the planner's picture of the registry, which is worth doing at once after a large change. */
export async function analyzeRegistry(db: Knex): Promise<void> {
  await db.raw('analyze cards, card_numbers, person_aliases, review_items');
}
