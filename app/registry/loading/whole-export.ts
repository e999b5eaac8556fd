import { inChunks, select } from '../../../db/sql';
import { inScope } from '../../access/scope';
import type { Guid } from '../../identifiers/guid';
import { NAME_PARTS } from '../cards/queries';
import { planMissing } from '../changes/missing';
import { isSuspiciousLoss } from '../rules/losses';
import type { Load } from './load';

export interface Loss {
  missing: number;
  /** How many cards the export's ЛПУ had before. */
  outOf: number;
  suspicious: boolean;
}

/** A host's own database is the judge of the cards that are read from it. */
const EXPORTED = 'select guid from cards where lpu_id = any(:lpuIds) and absent is null and source_id is null';

const NAMED_OR_ALIKE = `
  select coalesce(replaced_by, guid) as guid from cards where guid = any(:guids)
  union select card from card_numbers where number = any(:numbers)
  union select guid from json_to_recordset(:names) as r (family text, name text, day date), lateral (
    select guid from cards
    where (${NAME_PARTS[0]}, ${NAME_PARTS[1]}) = (coalesce(family, name), name) and birthday = coalesce(day, birthday)
    offset 0) namesakes`;

/** No card goes missing for a bad row: whatever such a row may have been about stays. */
async function keepCardsOfRejected({ trx, plan, rejected, taken }: Load): Promise<void> {
  for await (const lines of rejected.groups()) {
    const rows = lines.map(([{ row }]) => row);
    const unnamed = rows.filter((row) => !row.guid);
    const names = unnamed.map(({ keys, statement }) => ({
      family: keys.family,
      name: keys.name,
      day: statement.birthday,
    }));
    const cards = await select<{ guid: Guid }>(trx, NAMED_OR_ALIKE, {
      guids: rows.flatMap((row) => row.guid ?? []),
      numbers: unnamed.flatMap(({ keys }) => keys.numbers).filter((number) => !plan.context.common.has(number)),
      names: JSON.stringify(names),
    });
    await taken.add(cards.map(({ guid }) => guid));
  }
}

/** Plans that the other cards of the ЛПУ that the rows are about, and of `alsoLpuIds`, go missing. */
export async function planUnexported(load: Load, alsoLpuIds: readonly number[]): Promise<Loss> {
  const { trx, plan, options, taken } = load;
  await keepCardsOfRejected(load);
  const lpuIds = [...load.lpuIds, ...alsoLpuIds].filter((lpuId) => inScope(options.scope, lpuId));
  let [missing, outOf] = [0, 0];
  for await (const rows of inChunks<{ guid: Guid }>(trx, EXPORTED, 2000, { lpuIds })) {
    const guids = rows.map(({ guid }) => guid);
    const exported = await taken.among(guids);
    const others = guids.filter((guid) => !exported.has(guid));
    outOf += guids.length;
    missing += await planMissing(trx, plan, options, others);
  }
  return { missing, outOf, suspicious: isSuspiciousLoss(missing, outOf) };
}
