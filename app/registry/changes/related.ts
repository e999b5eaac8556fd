// Finds every card whose person or place in the clerks' queue may depend on the drafts: those that share a number, a
// person GUID, a full name and birthday, or a decision with them, and so on outwards until no more turn up.
import type { Knex } from 'knex';
import { MOST_BIRTHDAYS } from '../rules/numbers';
import { MOST_NAMESAKES } from '../rules/review';
import { columnsOf } from './drafts';

/** What the rules read of a card. */
export const RULE_COLUMNS = [
  'guid',
  'person_guid',
  'stated_person',
  'own_guids',
  'lpu_id',
  'birthday',
  'family_key',
  'name_key',
  'patronymic_key',
  'numbers',
  'absent',
] as const;

const RULES_READ = RULE_COLUMNS.join(', ');
const NAME_INDEX = `coalesce(family_key, name_key), coalesce(name_key, ''), coalesce(patronymic_key, ''), birthday`;

/** The drafts, both as they will be and as they were, and the cards that a decision names. */
const FIRST_FRONTIER = `
  select ${RULES_READ} from drafts
  union all select ${columnsOf('c', RULE_COLUMNS)} from drafts d join cards c using (guid) where d.stored
  union all select ${RULES_READ} from related`;

/** A common number whose card changes may stop being one. It is counted afresh if its other cards do not settle it. */
const KEEP_CERTAINLY_COMMON = `
  insert into common_now select number from common_numbers;
  delete from common_now where number in (
    select doubted.number from common_numbers doubted
    where doubted.number in (select unnest(c.numbers) from drafts d join cards c using (guid) where d.stored)
      and (select count(*) from (
        select distinct birthday from card_numbers n
        where n.number = doubted.number and n.card not in (select guid from drafts where stored)
        order by birthday limit ${MOST_BIRTHDAYS + 1}
      ) birthdays) <= ${MOST_BIRTHDAYS}
  )`;

function nextRound(frontier: string, round: number): string {
  const guids = `select unnest(own_guids || person_guid || stated_person) from (${frontier}) f`;
  return `
    insert into related (${RULES_READ}, closed, conflict, added_in, leaving, round)
    select ${RULES_READ}, closed or closed_by_clerk, conflict, added_in, false, ${round} from cards c
    where guid in (
      select card from card_numbers where number in (
        select number from (select unnest(numbers) as number from (${frontier}) f) held
        where number not in (select number from common_now))
      union all select guid from cards where person_guid in (${guids})
      union all select card from person_aliases where guid in (${guids})
      union all select card from decision_cards where decision_id in (
        select decision_id from decision_cards where card in (select guid from (${frontier}) f))
      union all select guid from (
        select guid, row_number() over (partition by ${NAME_INDEX} order by guid) as place from cards
        where absent is null and (${NAME_INDEX}) in (select ${NAME_INDEX} from (${frontier}) f)
      ) namesakes where place <= ${MOST_NAMESAKES + 1}
    )
    and not exists (select from drafts where guid = c.guid) and not exists (select from related where guid = c.guid)`;
}

/** The cards that a decision names start the search too. `leaving` are those that a clerk takes out of a person. */
export async function addDecidedCards(
  trx: Knex.Transaction,
  cards: readonly string[],
  leaving: readonly string[],
): Promise<void> {
  await trx.raw(
    `insert into related (${RULES_READ}, closed, conflict, added_in, leaving, round)
     select ${RULES_READ}, closed or closed_by_clerk, conflict, added_in, guid = any(:leaving), 0
     from cards where guid = any(:cards)`,
    { cards: [...cards], leaving: [...leaving] },
  );
}

export async function findRelated(trx: Knex.Transaction): Promise<void> {
  await trx.raw(KEEP_CERTAINLY_COMMON);
  if (!(await trx('cards').first('guid'))) return;
  let frontier = FIRST_FRONTIER;
  for (let round = 1; ; round++) {
    await trx.raw('analyze related, common_now');
    const { rowCount } = await trx.raw<{ rowCount: number }>(nextRound(frontier, round));
    if (rowCount === 0) return;
    frontier = `select ${RULES_READ} from related where round = ${round}`;
  }
}
