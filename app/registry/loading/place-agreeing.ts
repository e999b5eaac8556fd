// Matches rows with the cards, and the other rows, of their own ЛПУ and birthday. SQL picks out the rows that have
// anything to be compared with, and the rules decide.
import type { Knex } from 'knex';
import { copyRows, type CopyValue } from '../../../db/copy';
import { inChunks, select } from '../../../db/sql';
import { message } from '../../messages';
import type { RuleContext } from '../rules/compare';
import { MOST_BIRTHDAYS, type NumberKey } from '../rules/numbers';
import { matchRows } from '../rules/row-matching';
import { CANDIDATE_ROW, knownCard, matchedRow, type CandidateRow } from './matchables';
import type { RowRemarks } from './record';
import { inWholeRuns } from './runs';
import { NOT_REJECTED, reject, STAGED_ROW, type StagedRow } from './staging';

const UNPLACED = `not exists (select from row_places where line = r.line) and ${NOT_REJECTED}`;
const MATCHABLE = `(c.absent is null or c.absent = 'missing')`;
const BESIDE_ROW = `c.lpu_id = r.lpu_id and c.birthday = r.birthday and ${MATCHABLE}`;

/** Rows that may be about one card, at least one of which does not name it. */
const FIND_NAMESAKES = `
  create temp table rows_to_match on commit drop as
  select unnest(array_agg(line)) as line from staged_rows r
  where complete and ${NOT_REJECTED} and exists (select from staged_rows where named_by <> 'mkab')
  group by lpu_id, birthday, first_name having count(*) > 1 and bool_or(named_by <> 'mkab');
  analyze rows_to_match`;

/** Spares a repeated file the comparison: a row that says exactly what a card's last row said is that card. */
const PLACE_REPEATED = `
  insert into row_places
  select distinct on (r.line) r.line, c.guid, true
  from staged_rows r join cards c on ${BESIDE_ROW} and c.stated::text = r.stated::text
  where r.named_by = 'us' and ${NOT_REJECTED} and not exists (select from rows_to_match where line = r.line)
  order by r.line, c.absent nulls first, c.made_up, c.guid;
  analyze row_places`;

const FIND_ROWS_BESIDE_CARDS = `
  insert into rows_to_match
  select line from staged_rows r
  where named_by <> 'mkab' and ${UNPLACED} and exists (select from cards c where ${BESIDE_ROW})
  union all
  select line from staged_rows r
  where named_by = 'mkab' and complete and ${NOT_REJECTED}
    and exists (select from cards c where ${BESIDE_ROW} and c.made_up and c.source_id is null)
    and not exists (select from cards c where c.guid = r.guid and c.made_up);
  analyze rows_to_match`;

const TO_MATCH = 'select * from staged_rows where line in (select line from rows_to_match)';

/** A filler that this very file makes common must not join two of its rows. */
const COMMON_IN_FILE = `
  with shared as (select number from (select unnest(numbers) as number from (${TO_MATCH}) r) held group by 1 having count(*) > 1)
  select number from (
    select unnest(numbers) as number, birthday from staged_rows where exists (select from shared)
    union all select number, birthday from card_numbers
  ) held where number in (select number from shared) group by number having count(distinct birthday) > ${MOST_BIRTHDAYS}`;

/** A card that a whole row names, or that a repeated row has taken, is no other row's. */
const ROWS_AND_CARDS = `
  select r.lpu_id, r.birthday, ${STAGED_ROW} as staged, p.card as place, null as card
  from (${TO_MATCH}) r left join row_places p using (line)
  union all
  select c.lpu_id, c.birthday, null, null, ${CANDIDATE_ROW} from cards c
  where (c.lpu_id, c.birthday) in (select lpu_id, birthday from (${TO_MATCH}) r) and ${MATCHABLE}
    and not exists (select from row_places p join staged_rows r using (line) where p.card = c.guid and r.complete)
  order by lpu_id, birthday`;

interface Entry {
  lpu_id: number;
  birthday: string;
  staged: StagedRow | null;
  place: StagedRow['guid'] | null;
  card: CandidateRow | null;
}

async function matchInBlocks(trx: Knex.Transaction, context: RuleContext): Promise<void> {
  const entries = inChunks<Entry>(trx, ROWS_AND_CARDS, 1000);
  for await (const blocks of inWholeRuns(entries, (entry) => `${entry.lpu_id} ${entry.birthday}`)) {
    const [places, replaced, rejected] = [[] as CopyValue[][], [] as CopyValue[][], [] as RowRemarks[]];
    for (const block of blocks) {
      const rows = block.flatMap(({ staged, place }) =>
        staged ? matchedRow(place ? { ...staged, guid: place, named_by: 'mkab' } : staged, context) : [],
      );
      const cards = block.flatMap(({ card }) => (card ? knownCard(card, context) : []));
      for (const { rows: own, card, replaces, unclear } of matchRows(rows, cards, context)) {
        const [first] = own;
        const settled = card !== undefined || first.namedBy === 'mkab';
        if (replaces) replaced.push([replaces.guid, first.guid]);
        for (const { line } of own.filter((row) => row.namedBy !== 'mkab')) {
          if (unclear) rejected.push({ line, remarks: [{ field: 'mkab', text: message('value.severalCards') }] });
          else if (settled || own.length > 1) places.push([line, card?.guid ?? first.guid, settled]);
        }
      }
    }
    if (places.length > 0) await copyRows(trx, 'row_places', [places]);
    if (replaced.length > 0) await copyRows(trx, 'replaced_cards', [replaced]);
    await reject(trx, rejected);
  }
}

export async function placeAgreeingRows(trx: Knex.Transaction, context: RuleContext): Promise<void> {
  await trx.raw(FIND_NAMESAKES);
  if (await trx('cards').first('guid')) await trx.raw(`${PLACE_REPEATED}; ${FIND_ROWS_BESIDE_CARDS}`);
  if (await trx('rows_to_match').first<unknown>('line')) {
    const alsoCommon = (await select<{ number: NumberKey }>(trx, COMMON_IN_FILE)).map(({ number }) => number);
    await matchInBlocks(trx, { ...context, common: new Set([...context.common, ...alsoCommon]) });
  }
  await trx.raw('drop table rows_to_match; analyze row_places, rejected_rows, replaced_cards');
}
