// A row may claim what we hold under another of the host's keys: a card's GUID, or its patient. Whether the claim
// stands depends on what the host has under that key now.
import { select } from '../../../db/sql';
import { indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { overlap } from '../../registry/rules/compare';
import { looksLikeFiller } from '../../registry/rules/numbers';
import type { CheckedCard } from '../reading/mapper';
import { rejectReading, type CheckedReading } from './keys';
import type { Copy } from './writing';

interface Holder extends Record<'claimant' | 'key', string> {
  card: Guid;
  now: CheckedCard | undefined;
}

/** For each row, the other keys whose cards have its GUID, or its number and birthday and no GUID that rules it out. */
const HOLDERS = `
  select distinct r.key as claimant, k.key, k.card
  from json_to_recordset(:claims) as r (key text, guid uuid, number text, day date, named boolean), lateral (
    select r.guid as card union all
    select card from (select card from card_numbers where (number, birthday) = (r.number, r.day) limit 20) n,
      lateral (select from cards where guid = n.card and (made_up or not r.named) offset 0) c) claimed,
    lateral (select * from source_keys where card = claimed.card offset 0) k
  where k.source_id = :sourceId and k.key <> r.key`;

function claimsOf({ card: { key }, mkab, records }: CheckedReading): object[] {
  const numbers = records.flatMap(({ keys, statement }) =>
    keys.numbers
      .filter((one) => !looksLikeFiller(one))
      .map((number) => ({ key, number, day: statement.birthday, named: !!mkab })),
  );
  return mkab ? [{ key, guid: mkab }, ...numbers] : numbers;
}

export async function settleClaims({ db, source, mapper, reader }: Copy, readings: CheckedReading[]): Promise<void> {
  if (readings.length === 0) return;
  const claims = JSON.stringify(readings.flatMap(claimsOf));
  const holders = await select<Holder>(db, HOLDERS, { sourceId: source.id, claims });
  const atHost = indexBy(await reader.byKeys([...new Set(holders.map(({ key }) => key))]), ({ key }) => [key]);
  for (const holder of holders) holder.now = atHost.get(holder.key)?.map((one) => mapper.check(one, holder.card))[0];
  const holdersOf = indexBy(holders, ({ claimant }) => [claimant]);

  // Two keys with one GUID would overwrite each other's card at every sweep, so the first keeps it while it states it.
  const owners = new Map<Guid, string>();
  for (const { key, card, now } of holders) if (now && (now.mkab ?? card) === card) owners.set(card, key);

  for (const reading of readings.filter(({ accepted }) => accepted)) {
    const { card, mkab, records } = reading;
    if (mkab && !owners.has(mkab)) owners.set(mkab, card.key);
    const owner = (mkab && owners.get(mkab)) ?? card.key;
    if (owner !== card.key) rejectReading(reading, message('sources.sharedGuid', { key: owner }));

    // A host that is restored or renumbered gives its patients other keys, and a card of ours follows its patient.
    const numbers = records.flatMap(({ keys }) => keys.numbers);
    const vacated = holdersOf
      .get(card.key)
      ?.filter(({ now }) => !now || (now.accepted && !now.records.some(({ keys }) => overlap(keys.numbers, numbers))))
      .map((holder) => holder.card);
    for (const record of vacated?.length ? records : []) record.key = { ...record.key, vacated };
  }
}
