// Finds the cards that the remaining rows without `mkab` correct: a mistyped birthday or name, or a changed one.
import type { Knex } from 'knex';
import { copyRows } from '../../../db/copy';
import { inChunks } from '../../../db/sql';
import { MOST_CARDS_COMPARED, type RuleContext } from '../rules/compare';
import { findCorrected } from '../rules/row-corrections';
import { CANDIDATE_ROW, knownCard, matchedRow, type CandidateRow } from './matchables';
import { inWholeRuns } from './runs';
import { NOT_REJECTED, STAGED_ROW, type StagedRow } from './staging';

/** `new_card` is the GUID that the row's card gets if it corrects none. */
const REMAINING = `
  select r.*, coalesce(p.card, r.guid) as new_card from staged_rows r left join row_places p using (line)
  where r.named_by <> 'mkab' and p.settled is not true and ${NOT_REJECTED}`;
const REMAINING_NUMBERS = `select line, unnest(numbers) as number from (${REMAINING}) r`;

const CANDIDATES = `
  with holders as (
    select number, array_agg(card) as cards from card_numbers
    where number in (select number from (${REMAINING_NUMBERS}) held) and number not in (select number from common_numbers)
    group by number having count(*) <= ${MOST_CARDS_COMPARED}
  ), pairs as (
    select line, unnest(cards) as guid from (${REMAINING_NUMBERS}) held join holders using (number)
    union
    select r.line, c.guid from (${REMAINING}) r
    join cards c on c.corrected is not null and c.stated ->> 'birthday' = r.birthday::text
    where c.absent is null or c.absent = 'missing'
  )
  select r.new_card, ${STAGED_ROW} as staged, ${CANDIDATE_ROW} as card
  from pairs join (${REMAINING}) r using (line) join cards c on c.guid = pairs.guid
  where (c.lpu_id = r.lpu_id or (c.corrected is not null and c.stated ->> 'lpuId' = r.lpu_id::text and :inScope))
    and not exists (select from row_places where card = c.guid) and not exists (select from replaced_cards where card = c.guid)
  order by r.new_card`;

/** A card that two different rows would correct is left alone. */
const PLACE_CORRECTIONS = `
  analyze corrections;
  delete from corrections where card in (select card from corrections group by card having count(*) > 1);
  update row_places p set card = c.card, settled = true from corrections c where p.card = c.new_card and not p.settled;
  insert into row_places select r.line, c.card, true from staged_rows r join corrections c on c.new_card = r.guid
  where not exists (select from row_places where line = r.line);
  drop table corrections`;

interface Candidate {
  new_card: string;
  staged: StagedRow;
  card: CandidateRow;
}

export async function placeCorrections(
  trx: Knex.Transaction,
  context: RuleContext,
  lpuIds: readonly number[] | undefined,
): Promise<void> {
  const { rowCount } = await trx.raw<{ rowCount: number }>(
    `select from (${REMAINING}) r where exists (select from cards) limit 1`,
  );
  if (rowCount === 0) return;

  await trx.raw('create temp table corrections (new_card uuid, card uuid) on commit drop');
  const inScope = lpuIds ? `c.lpu_id = any('{${lpuIds.join()}}')` : 'true';
  const candidates = inChunks<Candidate>(trx, CANDIDATES.replace(':inScope', inScope), 1000);
  for await (const runs of inWholeRuns(candidates, (candidate) => candidate.new_card)) {
    const found = runs.flatMap((run) => {
      const pairs = run.map(({ staged, card }) => ({
        row: matchedRow(staged, context),
        card: knownCard(card, context),
      }));
      const card = findCorrected(pairs, context);
      return card ? [[run[0].new_card, card.guid]] : [];
    });
    if (found.length > 0) await copyRows(trx, 'corrections', [found]);
  }
  await trx.raw(PLACE_CORRECTIONS);
}
