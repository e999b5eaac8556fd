import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { inChunks } from '../../../db/sql';
import { KEY_FIELDS, KEY_SOURCES } from '../../registry/card';
import { disagreesWith, type RowRemarks } from '../report';
import type { Remark } from '../../registry/card-checks';

const SEVERAL_CARDS: Remark = {
  field: 'mkab',
  text: {
    ru: 'у пациента несколько открытых карт в этом ЛПУ; укажите GUID карты',
    en: "the person has several open cards in this ЛПУ; give the card's mkab",
  },
};

/** A row without `mkab` is its person's card in its ЛПУ: the open one, or else the one that was closed last. */
const FIND_OWN = `
  with ranked as (
    select p.line, c.guid, c.closed_by, c.updated_at, rank() over (
      partition by p.line order by c.stated_person_guid is distinct from p.stated_person, c.closed_by is not null)
    from import_places p join cards c on c.person_guid = p.person and c.lpu_id = p.lpu_id where p.card is null
  ), chosen as (
    select line, (array_agg(guid order by updated_at desc, guid))[1] as card, count(*) - count(closed_by) > 1 as unclear
    from ranked where rank = 1 group by line
  ), unclear as (
    insert into import_rejected (line, problems) select line, :severalCards from chosen where unclear
  )
  update import_places p set card = chosen.card from chosen where chosen.line = p.line`;

const FIND_IN_FILE = `
  update import_places p set card = named.card
  from (select distinct on (person, lpu_id) * from import_places where card is not null order by person, lpu_id, line) named
  where p.card is null and named.person = p.person and named.lpu_id = p.lpu_id`;

/** Derived from the person and the ЛПУ, so that two rows about one new card meet at the same GUID. */
const NAME_NEW = `update import_places set card = md5(concat(cast(:salt as text), person, lpu_id))::uuid where card is null`;

/** Rows are compared by what they mean, so two spellings of one value do not disagree. */
const COMPARED: [column: string, field: string][] = [
  ['stated_person', 'personguid'],
  ['lpu_id', 'lpu'],
  ...KEY_FIELDS.map((key): [string, string] => [key, KEY_SOURCES[key].at(-1) ?? key]),
  ['birthday', 'birthday'],
  ['closed', 'closed'],
];

/** Rows that disagree about a card are all rejected, since nothing says which is right. Of equal ones the first stays. */
const SETTLE_REPEATS = `
  with repeats as (
    select card, line, min(line) over (partition by card) as first_line from import_places
    where card in (select card from import_places group by card having count(*) > 1)
  ), differences as (
    select card, repeats.line, first_line, case
      ${COMPARED.map(([column, field]) => `when r.${column} is distinct from f.${column} then '${field}'`).join(' ')}
    end as field
    from repeats join import_rows r on r.line = repeats.line join import_rows f on f.line = first_line
  ), conflicts as (
    select distinct on (card) card, line, field from differences where field is not null order by card, line
  ), rejected as (
    insert into import_rejected (line, other_line, field)
    select d.line, case when d.field is null then c.line else d.first_line end, coalesce(d.field, c.field)
    from differences d join conflicts c using (card)
  )
  delete from import_places where line in (
    select line from differences d left join (select card from conflicts) c using (card) where line <> first_line or c.card is not null)`;

/** Gives each placed row a card of its own, or rejects it. */
export async function placeCards(trx: Knex.Transaction): Promise<void> {
  await trx.raw('analyze import_places');
  if (await trx('import_places').whereNull('card').first<unknown>('line')) {
    await trx.raw(FIND_OWN, { severalCards: JSON.stringify([SEVERAL_CARDS]) });
    await trx.raw(
      `analyze import_rejected; delete from import_places where line in (select line from import_rejected); ${FIND_IN_FILE}`,
    );
    await trx.raw(NAME_NEW, { salt: randomUUID() });
    await trx.raw('analyze import_places');
  }
  await trx.raw(SETTLE_REPEATS);
}

export async function* rejectedRows(trx: Knex.Transaction): AsyncGenerator<RowRemarks[]> {
  type Rejected = { line: number; problems: Remark[] | null; other_line: number; field: string };
  for await (const rows of inChunks<Rejected>(trx, 'select * from import_rejected order by line', 1000)) {
    yield rows.map(({ line, problems, other_line, field }) => ({
      line,
      remarks: problems ?? [{ field, text: disagreesWith(other_line) }],
    }));
  }
}
