import type { Knex } from 'knex';
import type { Scope } from '../../access/scope';
import { changeRegistry, type ChangeOptions, type ChangeResult } from '.';
import { INTO_DRAFTS, storedDraft } from './drafts';

const MOST_MISSING_SHARE = 0.02;
const MOST_MISSING_CARDS = 20;

/** A loss this large is more likely a broken export than a day's work, so it waits for an administrator. */
export function isSuspiciousLoss(missing: number, cards: number): boolean {
  return missing > MOST_MISSING_CARDS && missing > cards * MOST_MISSING_SHARE;
}

/** Drafts the present cards `c` that meet a condition as missing, and returns how many they are. */
export async function draftMissing(
  trx: Knex.Transaction,
  condition: string,
  bindings: Knex.ValueDict,
): Promise<number> {
  const sql = `${INTO_DRAFTS} select ${storedDraft({ absent: `'missing'` })} from cards c where c.absent is null and ${condition}`;
  return (await trx.raw<{ rowCount: number }>(sql, bindings)).rowCount;
}

/** The cards are kept, with their clerks' decisions, and answer as if they did not exist until a row names them. */
export async function markMissing(
  trx: Knex.Transaction,
  guids: readonly string[],
  options: ChangeOptions & { scope: Scope },
): Promise<ChangeResult & { missing: number }> {
  const { lpuIds } = options.scope;
  let missing = 0;
  const result = await changeRegistry(trx, options, async () => {
    const condition = `c.guid = any(:guids) ${lpuIds ? 'and c.lpu_id = any(:lpuIds)' : ''}`;
    missing = await draftMissing(trx, condition, { guids: [...guids], lpuIds: [...(lpuIds ?? [])] });
  });
  return { ...result, missing };
}
