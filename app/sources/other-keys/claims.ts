// A row may claim what we hold under another of the host's keys: a card's GUID, or its patient. Whether the claim
// stands depends on what the host has under that key now.
import { select } from '../../../db/sql';
import { indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import type { Card } from '../../registry/cards/card';
import { cardsByGuid, loadRuleContext } from '../../registry/cards/queries';
import { isClosedOn } from '../../registry/cards/values';
import { overlap, type RuleContext } from '../../registry/rules/compare';
import { looksLikeFiller } from '../../registry/rules/numbers';
import { describes } from '../../registry/rules/rows';
import { applyRow } from '../../registry/rules/writers';
import { rejectReading, type CheckedReading } from '../copy/keys';
import type { Copy } from '../copy/writing';
import type { HostCard } from '../reading/host-card';
import { statementOf, type CheckedCard } from '../reading/mapper';
import { isMended, noteDepartures } from './departures';

interface Holder extends Record<'claimant' | 'key', string> {
  card: Guid;
  now: CheckedCard | undefined;
}

/** For each row, the other keys whose cards have its GUID, or its number and birthday. */
const HOLDERS = `
  select distinct r.key as claimant, k.key, k.card
  from json_to_recordset(:claims) as r (key text, guid uuid, number text, day date), lateral (
    select r.guid as card union all
    (select card from card_numbers where (number, birthday) = (r.number, r.day) limit 20)) claimed,
    lateral (select * from source_keys where card = claimed.card offset 0) k
  where k.source_id = :sourceId and k.key <> r.key`;

function claimsOf({ card: { key }, mkab, records }: CheckedReading): object[] {
  const numbers = records.flatMap(({ keys, statement }) =>
    keys.numbers.filter((one) => !looksLikeFiller(one)).map((number) => ({ key, number, day: statement.birthday })),
  );
  return mkab ? [{ key, guid: mkab }, ...numbers] : numbers;
}

async function holdersFor(
  { db, source, mapper, reader }: Copy,
  readings: CheckedReading[],
  read: HostCard[],
): Promise<Holder[]> {
  const claims = JSON.stringify(readings.flatMap(claimsOf));
  const holders = await select<Holder>(db, HOLDERS, { sourceId: source.id, claims });
  const atHost = new Map(read.map((one) => [one.key, one]));
  const unread = new Set(holders.map(({ key }) => key).filter((key) => !atHost.has(key)));
  for (const one of await reader.byKeys([...unread])) atHost.set(one.key, one);
  for (const holder of holders) {
    const now = atHost.get(holder.key);
    holder.now = now && mapper.check(now, holder.card);
  }
  return holders;
}

/**
 * Two keys with one GUID would overwrite each other's card at every sweep, so the first keeps it while it states it.
 * Returns the others' readings, each with that first key.
 */
function sharingGuids(readings: CheckedReading[], holders: Holder[]): Map<CheckedReading, string> {
  const owners = new Map<Guid, string>();
  for (const { key, card, now } of holders) if (now && (now.mkab ?? card) === card) owners.set(card, key);
  for (const { card, mkab, accepted } of readings)
    if (accepted && mkab && !owners.has(mkab)) owners.set(mkab, card.key);
  return new Map(
    readings.flatMap((reading) => {
      const owner = (reading.mkab && owners.get(reading.mkab)) ?? reading.card.key;
      return owner === reading.card.key ? [] : [[reading, owner]];
    }),
  );
}

/** Such a row says nothing of the card that it names. It may still close its key's own card, or show that it is gone. */
function rejectShared(
  { mapper }: Copy,
  reading: CheckedReading,
  owner: string,
  own: Card | undefined,
  context: RuleContext,
): void {
  const statement = statementOf(reading);
  rejectReading(reading, message('sources.sharedGuid', { key: owner }));
  Object.assign(reading, { mkab: undefined, harm: undefined, isNew: false });
  if (!own || own.absent || !statement) return;
  const { values, rewritten } = applyRow(own, statement, context, { sourceId: own.sourceId ?? undefined });
  if (rewritten)
    Object.assign(reading, { partial: statement, harm: { kind: 'absent', card: own.guid, atHost: values.stated } });
  else reading.records = mapper.closingOf(reading.card, own.guid);
}

/** The card's own key has gone or has none of the claimant's numbers, or else only the claimant is the card's patient. */
function isVacated(card: Card, now: CheckedCard | undefined, claimant: CheckedReading, context: RuleContext): boolean {
  if (!now) return true;
  const [own, claimed] = [statementOf(now), statementOf(claimant)];
  if (own && !now.mkab && !claimant.known?.card && isMended(own, card, context)) return false;
  const numbersOf = ({ records }: CheckedCard): string[] => records.flatMap(({ keys }) => keys.numbers);
  if (now.accepted && !overlap(numbersOf(now), numbersOf(claimant))) return true;
  return !!own && !!claimed && describes(claimed, card, context) && !describes(own, card, context);
}

/** Notes what a hold has to know of a row whose patient we have under the keys of `vacated`. */
function noteMove(reading: CheckedReading, vacated: (Holder & { ours: Card })[], context: RuleContext): void {
  const statement = statementOf(reading);
  if (!statement) return;
  const former = vacated.filter(({ ours }) => !ours.absent && describes(statement, ours, context));
  reading.isDisplaced =
    reading.isNew &&
    former.some(({ ours, now }) => {
      const successor = now && statementOf(now);
      return successor && applyRow(ours, successor, context, { sourceId: ours.sourceId ?? undefined }).rewritten;
    });
  if (statement.died ?? isClosedOn(context.today, statement))
    reading.closesElsewhere = former
      .filter(({ ours, now }) => !now && !ours.closed && !ours.died)
      .map(({ key, card }) => ({ key, card }));
}

/**
 * A host that is restored or renumbered gives its patients other keys, and a card of ours follows its patient.
 * The cards that were `read` along with the readings are not asked for again.
 */
export async function settleClaims(copy: Copy, readings: CheckedReading[], read: HostCard[]): Promise<void> {
  if (readings.length === 0) return;
  const holders = await holdersFor(copy, readings, read);
  const shared = sharingGuids(readings, holders);
  const unnamed = readings.flatMap(({ known, mkab }) => (known?.card && known.card !== mkab ? known.card : []));
  if (holders.length + shared.size + unnamed.length === 0) return;

  const cards = await cardsByGuid(copy.db, [...holders.map(({ card }) => card), ...unnamed]);
  const context = await loadRuleContext(copy.db, copy.clock.dayOf(new Date()));
  for (const [reading, owner] of shared) {
    const own = reading.known?.card === reading.mkab ? undefined : cards.get(reading.known?.card as Guid);
    rejectShared(copy, reading, owner, own, context);
  }
  const accepted = readings.filter((reading) => reading.accepted);
  const holdersOf = indexBy(holders, ({ claimant }) => [claimant]);
  for (const reading of accepted) {
    const vacated = (holdersOf.get(reading.card.key) ?? []).flatMap((holder) => {
      const ours = cards.get(holder.card);
      return ours && isVacated(ours, holder.now, reading, context) ? { ...holder, ours } : [];
    });
    if (vacated.length === 0) continue;
    for (const record of reading.records) record.key = { ...record.key, vacated: vacated.map(({ card }) => card) };
    noteMove(reading, vacated, context);
  }
  await noteDepartures(copy, accepted, cards, context);
}
