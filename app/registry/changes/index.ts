// The one way into the registry. A writer plans edits of cards; the change sorts them into groups that bear on each
// other, and applies those some hundreds at a time. One card and a million take the same path.
import type { Knex } from 'knex';
import { bulkLoad } from '../../../db/bulk-load';
import { createSpool, type Spool } from '../../../db/spool';
import { MOST_IN_GROUP } from '../../../db/spool-chunks';
import { advisoryLock, isLockTimeout, selectOne, tryAdvisoryLock } from '../../../db/sql';
import { createWriteQueue } from '../../../db/write-queue';
import { THE_SERVICE } from '../../history/staff-actions';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import { cardsByGuid } from '../cards/queries';
import type { RuleContext } from '../rules/compare';
import { isCommon, MOST_BIRTHDAYS, type NumberKey } from '../rules/numbers';
import type { PeopleCounts } from '../rules/people';
import { MOST_NAMESAKES } from '../rules/review';
import { applyGroups } from './apply';
import { editCard, type CardEdit, type PlannedEdit } from './edit';
import { isNameLink, isNumberLink, linksOf } from './links';
import type { ChangeOptions, Pass } from './pass';

export type { ChangeOptions };

/** What a writer has while it plans. The registry is locked, and stays as it is until the plan is complete. */
export interface Plan {
  context: RuleContext;
  /** The version of the registry that the change will make. */
  version: number;
  hasCards: boolean;
  /** A card may have only one edit. */
  add: (edits: readonly PlannedEdit[]) => Promise<void>;
  /**
   * Adds new cards that have no link to any stored one, without reading them: the entries of a spool that meet a
   * condition, and whose keys are their links. Returns how many they are.
   */
  addUnrelated<Item>(spool: Spool<Item>, condition: string, editOf: (item: Item) => CardEdit): Promise<number>;
}

export interface ChangeResult extends PeopleCounts {
  /** The version of the registry that the change made, or `undefined` if it was not to be written. */
  version: number | undefined;
  /** The common numbers after the change. */
  common: RuleContext['common'];
}

interface State {
  version: number;
  common: string | null;
  hasCards: boolean;
  hasDecisions: boolean;
  hasClosings: boolean;
}

const STATE = `
  select version, (select string_agg(number, ' ') from common_numbers) as common,
    exists (select from cards) as "hasCards", exists (select from decisions) as "hasDecisions",
    exists (select from pending_closings) as "hasClosings"
  from registry_version`;

const TAKE_CLOSINGS = `
  with taken as (delete from pending_closings returning card)
  select array(select coalesce(replaced_by, guid) from cards where guid in (select card from taken)) as guids`;

const BULK_FROM_CARDS = 20_000;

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

/** The numbers and names that so many of the edited cards have that they link nobody. */
async function crowdedLinks(edits: Spool<CardEdit>): Promise<Set<string>> {
  const frequent = await edits.frequentKeys(MOST_BIRTHDAYS);
  const crowded = frequent.filter(({ key, items, tags }) =>
    isNumberLink(key) ? isCommon(items, tags) : isNameLink(key) && items > MOST_NAMESAKES,
  );
  return new Set(crowded.map(({ key }) => key));
}

async function applyAll(pass: Pass, edits: Spool<CardEdit>): Promise<void> {
  let unfinished: CardEdit[] = [];
  try {
    for await (const groups of edits.linkedGroups(pass.crowded, pass.writes.after)) {
      if (groups.some((group) => group.length === MOST_IN_GROUP)) {
        if (!pass.options.anySize) throw new InputError(message('change.tooManyLinked', { cards: MOST_IN_GROUP }));
        unfinished = unfinished.concat(groups.flat());
      } else {
        await applyGroups(pass, unfinished.length > 0 ? [unfinished.splice(0).concat(groups.flat())] : groups);
      }
    }
    if (unfinished.length > 0) await applyGroups(pass, [unfinished]);
    await pass.writes.drain();
  } finally {
    await pass.writes.abandon();
  }
}

type Planner = (plan: Plan) => Promise<unknown>;

async function change(
  trx: Knex.Transaction,
  state: State,
  asked: ChangeOptions,
  planner: Planner,
): Promise<ChangeResult> {
  const { today } = asked;
  const version = state.version + 1;
  const context = { today, common: new Set(state.common?.split(' ') as NumberKey[] | undefined) };
  const edits = createSpool<CardEdit>(trx);
  const add: Plan['add'] = (planned) =>
    edits.add(
      planned.map(({ edit, card }) => {
        // An edit that names another card goes together with that card's own.
        const named = [card.absent ? edit.guid : undefined, edit.rewrites, edit.takesOver].filter((guid) => !!guid);
        return { item: edit, keys: [...new Set([...linksOf(card, today), ...(named as Guid[])])], tag: card.birthday };
      }),
    );
  const addUnrelated: Plan['addUnrelated'] = (spool, condition, editOf) =>
    edits.include(spool, condition, (item) => Object.assign(editOf(item), { isUnrelated: true }));
  const isWanted = (await planner({ context, version, hasCards: state.hasCards, add, addUnrelated })) !== false;

  const options = { ...asked, dryRun: asked.dryRun === true || !isWanted };
  const isFirst = !state.hasCards && !state.hasDecisions;
  const counts = { joined: 0, parted: 0, conflicts: 0 };
  const pass: Pass = {
    trx,
    options,
    version,
    context,
    isFirst,
    counts,
    crowded: await crowdedLinks(edits),
    writes: createWriteQueue(trx),
  };
  // A bulk load keeps look-ups out for a while, so it is only for a registry in which they could find nobody.
  if (isFirst && !options.dryRun && edits.size() >= BULK_FROM_CARDS) {
    await bulkLoad(trx, ['cards', 'card_numbers'], () => applyAll(pass, edits));
  } else {
    await applyAll(pass, edits);
  }
  if (!options.dryRun) await trx('registry_version').update({ version });
  if (!options.dryRun && options.revertible) await trx('revertible_versions').insert({ version });
  return { ...counts, version: options.dryRun ? undefined : version, common: context.common };
}

/**
 * Changes cards within the caller's transaction. By resolving to `false`, `planner` turns the change into a dry run.
 * The closings that clerks entered while the registry was busy are written first.
 */
export async function changeRegistry(
  trx: Knex.Transaction,
  options: ChangeOptions,
  planner: Planner,
): Promise<ChangeResult> {
  if (!options.dryRun) await lockRegistry(trx);
  const state = await selectOne<State>(trx, STATE);
  if (options.dryRun || !state.hasClosings) return change(trx, state, options, planner);

  await change(trx, state, { actor: THE_SERVICE, today: options.today }, async (plan) => {
    const closing = await cardsByGuid(trx, (await selectOne<{ guids: Guid[] }>(trx, TAKE_CLOSINGS)).guids);
    await plan.add([...closing.values()].map((card) => editCard(card, { closedByClerk: true })));
  });
  return change(trx, await selectOne<State>(trx, STATE), options, planner);
}

/** For a writer that already holds the registry's lock, and has read its cards under it. */
export function editCards(trx: Knex.Transaction, options: ChangeOptions, edits: PlannedEdit[]): Promise<ChangeResult> {
  return changeRegistry(trx, options, (plan) => plan.add(edits));
}

/** Renews the planner's picture of the registry, which is worth doing at once after a large change. */
export async function analyzeRegistry(db: Knex): Promise<void> {
  await db.raw('analyze cards, card_numbers, person_aliases, review_items');
}
