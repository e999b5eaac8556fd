// Nearly all the rows of a large file are of two kinds: they say exactly what their card says already, or they have
// nothing in common with any stored card. The database picks those out by itself, which is several times quicker than
// matching them. This is only a short cut: the rules would place each of these rows in the same way.
import type { Knex } from 'knex';
import type { Spool } from '../../../db/spool';
import { analyzePlaces, hashOf } from '../../../db/spool-keys';
import { selectOne } from '../../../db/sql';
import { createTemporaryTable, MOST_IN_MEMORY } from '../../../db/temporary-table';
import { noteRestated } from '../changes/revert';
import type { Row } from '../rules/rows';
import { madeUpCardsAt } from './candidates';
import type { Load } from './load';
import { newCardOf } from './place';
import { createRowSpool } from './row-spool';

type Spools = Record<'named' | 'unmatched', Spool<Row>>;
type Tables = Record<keyof Spools, string>;

/** The short cut reads every stored card, so it pays only for a file that is not much smaller than the registry. */
const MOST_CARDS_TO_A_ROW = 20;

/** `linksOf` every stored card, absent ones too, and with the cards' own GUIDs. */
const LINKS_OF_STORED_CARDS = `
  select unnest(numbers || concat(birthday, '/', family_key, '/', name_key, '/', patronymic_key)
    || (own_guids || array[guid, person_guid, stated_person])::text[]) from cards`;

const notIn = (table: string): string => `not exists (select from ${table} where place = entry.place)`;

/** The rows that are not whole, or that another row may be about the same card as. */
function entangledRows(kind: keyof Spools, { named, unmatched }: Tables): string {
  const rows = kind === 'named' ? named : unmatched;
  return `
    select place from ${rows} where batch in (select batch from ${rows} group by batch having count(*) > 1)
    union ${
      kind === 'named'
        ? `select place from ${named} where tag is null union select place from ${named} where ordering in (select batch from ${unmatched})`
        : `select place from ${unmatched} where batch in (select ordering from ${named})`
    }`;
}

/** A real card beside a made-up one may have to replace it, and a card that a row names is no other row's. */
function repeatedRows(kind: keyof Spools, { named, unmatched }: Tables, entangled: string): string {
  if (kind === 'named') {
    return `
      select place, guid, version
      from (select place, batch::uuid as guid, ${hashOf('content')} as hash from ${named} entry where ${notIn(entangled)} offset 0) r
      join (
        select guid, ${hashOf('stated::text')} as hash, version, lpu_id, birthday
        from cards where absent is null and not closed_by_clerk offset 0) c using (guid, hash)
      where not exists (${madeUpCardsAt('c.lpu_id', 'c.birthday').join(') and not exists (')})`;
  }
  return `
    select place, guid, version
    from (select place, tag::date as birthday, ${hashOf('content')} as hash from ${unmatched} entry where ${notIn(entangled)} offset 0) r
    join (
      select birthday, ${hashOf('stated::text')} as hash, guid, version, closed_by_clerk,
        count(*) over (partition by ${hashOf('stated::text')}) as copies
      from cards where absent is null) c using (birthday, hash)
    where copies = 1 and not closed_by_clerk and not exists (select from ${named} where batch::uuid = guid)`;
}

/** A file may still say what a clerk has corrected, so a corrected card counts for every row of its stated birthday. */
const relatedRows = (rows: string, repeated: string): string => `
  with others as materialized (select place, batch, keys, tag from ${rows} entry where ${notIn(repeated)})
  select place from others, string_to_table(concat_ws(' ', keys, substring(batch from '^\\S+$')), ' ') key
  where key in (${LINKS_OF_STORED_CARDS})
  union select place from others where tag in (select stated ->> 'birthday' from cards where corrected is not null)`;

async function isWorthwhile(trx: Knex, rows: number): Promise<boolean> {
  const sql = `select reltuples as cards from pg_class where oid = 'cards'::regclass`;
  return (await selectOne<{ cards: number }>(trx, sql)).cards < rows * MOST_CARDS_TO_A_ROW;
}

/** Plans the rows of those two kinds, and returns the others. */
export async function sieveRows(load: Omit<Load, 'unmatched'>, spools: Spools): Promise<Spools> {
  const { trx, options, plan, counts } = load;
  const isPlain = !options.scope.lpuIds && !options.onPlaced;
  const rows = spools.named.size() + spools.unmatched.size();
  if (!isPlain || rows <= MOST_IN_MEMORY || !(await isWorthwhile(trx, rows))) return spools;

  const tables = { named: await spools.named.table(), unmatched: await spools.unmatched.table() };
  await trx.raw(`analyze ${tables.named} (place, batch), ${tables.unmatched} (place, batch)`);
  const others = { named: createRowSpool(trx), unmatched: createRowSpool(trx) };
  for (const kind of (['named', 'unmatched'] as const).filter((one) => spools[one].size() > 0)) {
    const left = await createTemporaryTable(trx, '', entangledRows(kind, tables));
    await analyzePlaces(trx, left);
    const isNotRepeated: string[] = [];
    if (plan.hasCards) {
      const repeated = await createTemporaryTable(trx, '', repeatedRows(kind, tables, left));
      await analyzePlaces(trx, repeated);
      const rest = spools[kind].size() - (await load.taken.addFrom(repeated));
      if (!options.dryRun) await noteRestated(trx, plan.version, repeated);
      isNotRepeated.push(notIn(repeated));
      if (!(await isWorthwhile(trx, rest))) {
        await others[kind].include(spools[kind], notIn(repeated), (row) => row);
        continue;
      }
      await trx.raw(`insert into ${left} ${relatedRows(tables[kind], repeated)}`);
      await analyzePlaces(trx, left);
    }
    const hasLeft = (await trx(left).first()) !== undefined;
    const unrelated = [hasLeft ? notIn(left) : 'true', ...isNotRepeated].join(' and ');
    const added = await plan.addUnrelated(spools[kind], unrelated, (row) => newCardOf(load, { row }).edit);
    counts.added += added;
    if (kind === 'unmatched') counts.madeUp += added;
    if (hasLeft) await others[kind].include(spools[kind], `not ${notIn(left)}`, (row) => row);
  }
  return others;
}
