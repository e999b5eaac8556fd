// A host that is restored or renumbered gives its patients other keys. A card whose GUID we made up, and all that
// clerks have entered on it, must follow the patient and not the key.
import { select } from '../../../db/sql';
import { indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import { overlap } from '../../registry/rules/compare';
import { looksLikeFiller } from '../../registry/rules/numbers';
import type { CheckedReading } from './shared-guids';
import type { Copy } from './writing';

const OTHER_KEYS = `
  select distinct r.key as claimant, k.key, k.card from json_to_recordset(:rows) as r (key text, number text, day date),
    lateral (select card from card_numbers where (number, birthday) = (r.number, r.day) limit 20) n,
    lateral (select from cards where guid = n.card and made_up offset 0) c,
    lateral (select * from source_keys where card = n.card offset 0) k
  where k.source_id = :sourceId and k.key <> r.key`;

/** Tells each row which cards with its number and birthday the host no longer has under their own keys. */
export async function noteVacatedCards(
  { db, source, mapper, reader }: Copy,
  readings: CheckedReading[],
): Promise<void> {
  const rows = readings.flatMap(({ card: { key }, records }) =>
    records.flatMap(({ keys, statement }) =>
      keys.numbers.filter((one) => !looksLikeFiller(one)).map((number) => ({ key, number, day: statement.birthday })),
    ),
  );
  if (rows.length === 0) return;
  type Holder = Record<'claimant' | 'key', string> & { card: Guid };
  const holders = await select<Holder>(db, OTHER_KEYS, { sourceId: source.id, rows: JSON.stringify(rows) });
  const atHost = new Map(
    (await reader.byKeys([...new Set(holders.map(({ key }) => key))])).map((one) => [one.key, one]),
  );
  const holdersOf = indexBy(holders, ({ claimant }) => [claimant]);

  for (const { card, records } of readings) {
    const numbers = records.flatMap(({ keys }) => keys.numbers);
    const vacated = holdersOf.get(card.key)?.filter((holder) => {
      const row = atHost.get(holder.key);
      const now = row && mapper.check(row, holder.card);
      return !now || (now.accepted && !now.records.some(({ keys }) => overlap(keys.numbers, numbers)));
    });
    if (vacated?.length)
      for (const record of records) record.key = { ...record.key, vacated: vacated.map((one) => one.card) };
  }
}
