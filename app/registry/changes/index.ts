// The one way into the registry. A writer plans edits of cards; the change sorts them into groups that bear on each
// other, and applies those some hundreds at a time. One card and a million take the same path.
import type { Knex } from 'knex';
import { bulkLoad } from '../../../db/bulk-load';
import { createSpool, type Spool } from '../../../db/spool';
import { advisoryLockSql, selectOne, theOnly, WATCH_CLIENT } from '../../../db/sql';
import { withWriteQueue } from '../../../db/write-queue';
import { THE_SERVICE } from '../../history/staff-actions';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { Card } from '../cards/card';
import { cardsByGuid } from '../cards/queries';
import { passOnDeaths } from '../people/deaths';
import type { RuleContext } from '../rules/compare';
import { isCommon, MOST_BIRTHDAYS, type NumberKey } from '../rules/numbers';
import type { PeopleCounts } from '../rules/people';
import { MOST_NAMESAKES } from '../rules/review';
import { applyGroups } from './apply';
import { editCard, type CardEdit, type PlannedEdit } from '../rules/edits';
import { isNameLink, isNumberLink, linksOfEdit } from '../rules/links';
import type { ChangeOptions, Pass } from './pass';

export type { ChangeOptions };

/** What a writer has while it plans. The registry is locked, and stays as it is until the plan is complete. */
export interface Plan {
  context: RuleContext;
  /** The version of the registry that the change will make. */
  version: number;
  hasCards: boolean;
  /** The ЛПУ that exist. */
  lpuIds: readonly number[];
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
  lpuIds: number[];
  hasCards: boolean;
  hasDecisions: boolean;
  hasClosings: boolean;
}

const STATE = `
  (select string_agg(number, ' ') from common_numbers) as common, to_json(array(select id from lpus)) as "lpuIds",
  exists (select from cards) as "hasCards", exists (select from decisions) as "hasDecisions",
  exists (select from pending_closings) as "hasClosings"`;
const BEGIN_DRY_RUN = `select version + 1 as version, ${STATE} from registry_version`;
/** Separate statements, so that the last sees what the lock's last holder wrote. */
const BEGIN = `${WATCH_CLIENT} ${advisoryLockSql('people')};
  update registry_version set version = version + 1 returning version, ${STATE}`;

async function begin(trx: Knex.Transaction, { dryRun }: ChangeOptions): Promise<State> {
  if (dryRun) return selectOne<State>(trx, BEGIN_DRY_RUN);
  const results = (await trx.raw(BEGIN)) as unknown as { rows: State[] }[];
  return theOnly(results.at(-1)?.rows ?? []);
}

const TAKE_CLOSINGS = `
  with taken as (delete from pending_closings returning card)
  select array(select coalesce(replaced_by, guid) from cards where guid in (select card from taken)) as guids`;

/** Cards that are linked to each other have to be in memory together. */
const MOST_LINKED = 20_000;
const MOST_REMEMBERED = 100;
const BULK_FROM_CARDS = 20_000;

/** The numbers and names that so many of the edited cards have that they link nobody. */
async function crowdedLinks(edits: Spool<CardEdit>): Promise<Set<string>> {
  const frequent = await edits.frequentKeys(MOST_BIRTHDAYS);
  const crowded = frequent.filter(({ key, items, tags }) =>
    isNumberLink(key) ? isCommon(items, tags) : isNameLink(key) && items > MOST_NAMESAKES,
  );
  return new Set(crowded.map(({ key }) => key));
}

function applyAll(start: Omit<Pass, 'writes'>, edits: Spool<CardEdit>): Promise<void> {
  const most = start.options.anySize ? Infinity : MOST_LINKED;
  return withWriteQueue(start.trx, async (writes) => {
    for await (const groups of edits.linkedGroups(most, start.crowded, writes.after)) {
      if (groups.some(({ length }) => length === most))
        throw new InputError(message('change.tooManyLinked', { cards: most }));
      await applyGroups({ ...start, writes }, groups);
    }
  });
}

type Planner = (plan: Plan) => Promise<unknown>;

async function change(
  trx: Knex.Transaction,
  state: State,
  asked: ChangeOptions,
  planner: Planner,
): Promise<ChangeResult> {
  const { today } = asked;
  const { version, hasCards, lpuIds } = state;
  const context = { today, common: new Set(state.common?.split(' ') as NumberKey[] | undefined) };
  const edits = createSpool<CardEdit>(trx);
  const asRead = new Map<Guid, Card>();
  const add: Plan['add'] = (planned) => {
    // A closing that is written first may have changed a card that the writer had read already.
    const isFew = !state.hasClosings && edits.size() + planned.length <= MOST_REMEMBERED;
    for (const { read } of isFew ? planned : []) if (read) asRead.set(read.guid, read);
    return edits.add(planned.map((one) => ({ item: one.edit, keys: linksOfEdit(one, today), tag: one.card.birthday })));
  };
  const addUnrelated: Plan['addUnrelated'] = (spool, condition, editOf) =>
    edits.include(spool, condition, (item) => Object.assign(editOf(item), { isUnrelated: true }));
  const isWanted = (await planner({ context, version, hasCards, lpuIds, add, addUnrelated })) !== false;

  const options = { ...asked, dryRun: asked.dryRun === true || !isWanted };
  const isFirst = !hasCards && !state.hasDecisions;
  const counts = { joined: 0, parted: 0, conflicts: 0 };
  const [crowded, lostDeaths] = [await crowdedLinks(edits), [] as Card[]];
  const pass = { trx, options, version, context, isFirst, asRead, counts, crowded, lostDeaths };
  // A bulk load keeps look-ups out for a while, so it is only for a registry in which they could find nobody.
  if (isFirst && !options.dryRun && edits.size() >= BULK_FROM_CARDS) {
    await bulkLoad(trx, ['cards', 'card_numbers'], () => applyAll(pass, edits));
  } else {
    await applyAll(pass, edits);
  }
  if (!options.dryRun && options.revertible) await trx('revertible_versions').insert({ version });
  const deaths = options.dryRun ? [] : await passOnDeaths(trx, lostDeaths, context);
  if (deaths.length > 0) await editCards(trx, { actor: THE_SERVICE, today }, deaths);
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
  const state = await begin(trx, options);
  if (options.dryRun || !state.hasClosings) return change(trx, state, options, planner);

  await change(trx, state, { actor: THE_SERVICE, today: options.today }, async (plan) => {
    const closing = await cardsByGuid(trx, (await selectOne<{ guids: Guid[] }>(trx, TAKE_CLOSINGS)).guids);
    await plan.add([...closing.values()].map((card) => editCard(card, { closedByClerk: true })));
  });
  return change(trx, { ...(await begin(trx, options)), hasClosings: true }, options, planner);
}

/** For a writer that already holds the registry's lock, and has read its cards under it. */
export function editCards(trx: Knex.Transaction, options: ChangeOptions, edits: PlannedEdit[]): Promise<ChangeResult> {
  return changeRegistry(trx, options, (plan) => plan.add(edits));
}

/** Renews the planner's picture of the registry, which is worth doing at once after a large change. */
export async function analyzeRegistry(db: Knex): Promise<void> {
  await db.raw('analyze cards, card_numbers, person_aliases, review_items');
}
