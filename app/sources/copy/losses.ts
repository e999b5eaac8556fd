import { select } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import { markMissing } from '../../registry/changes/missing';
import { msAgo } from './keys';
import type { Copy } from './writing';

/** A key that someone has read since we asked for it has come back. */
const STILL_GONE = `
  source_id = :sourceId and key = any(:keys) and presence <> 'missing' and read_at < ${msAgo(':age')}`;
const LAST_SEEN = `
  case when presence = 'absent' then seen_at
  else greatest(seen_at, (select swept_at from source_status where source_id = :sourceId)) end`;

/** A key whose rows were never taken has no card to lose, and only leaves the list of rejected rows. */
const setPresence = (presence: 'absent' | 'missing'): string => `
  with forgotten as (delete from source_keys where ${STILL_GONE} and card is null)
  update source_keys set presence = '${presence}', problems = null, row_hash = '', seen_at = ${LAST_SEEN},
    ${presence === 'missing' ? `read_at = ${msAgo(':age')},` : ''} written_at = clock_timestamp()
  where ${STILL_GONE} and card is not null and presence <> '${presence}'
  returning card`;

/** Notes that the host did not return these keys when it was asked for them at `askedAt`. No card changes. */
export async function noteAbsent({ db, source }: Copy, keys: string[], askedAt: number): Promise<void> {
  if (keys.length === 0) return;
  await db.raw(setPresence('absent'), { sourceId: source.id, keys, age: performance.now() - askedAt });
}

/** The same, and their cards become missing. Returns how many did. */
export function markKeysMissing({ source, transact }: Copy, keys: string[], askedAt: number): Promise<number> {
  return transact(async (trx, options) => {
    const bindings = { sourceId: source.id, keys, age: performance.now() - askedAt };
    const cards = (await select<{ card: Guid }>(trx, setPresence('missing'), bindings)).map(({ card }) => card);
    return cards.length === 0 ? 0 : markMissing(trx, cards, options);
  });
}
