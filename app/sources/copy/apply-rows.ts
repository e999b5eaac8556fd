import type { Knex } from 'knex';
import type { Guid } from '../../identifiers/guid';
import { newGuid } from '../../registry/cards/card';
import { distinctRemarks } from '../../registry/cards/checks';
import { markMissing } from '../../registry/changes/missing';
import { loadCards } from '../../registry/loading';
import type { CardTally } from '../source';
import { currentCards, saveKeys, type CheckedReading } from './keys';
import type { Copy, RegistryOptions } from './writing';

const NO_CHANGE: CardTally = { added: 0, changed: 0, closed: 0, reopened: 0, missing: 0 };
/** No rows hash to this, so a key that is stored with it is tried again whenever it is read. */
const RETRY = '';
/** A request whose card has changed waits for the registry, and so for at most one such transaction of a sweep. */
const KEYS_AT_ONCE = 250;

async function write(trx: Knex.Transaction, checked: CheckedReading[], options: RegistryOptions): Promise<CardTally> {
  const cardsOfKey = await currentCards(trx, options.sourceId, checked);
  const readings = checked.filter(({ card }) => cardsOfKey.has(card.key));
  const lines = readings.flatMap((reading) => reading.records.map((record) => ({ reading, record })));
  // The GUID that follows from a key may have moved on with its patient, and two keys must not name one card.
  const inUse = [...cardsOfKey.values()].flatMap(({ card }) => card ?? []);
  const spareGuids = new Map(inUse.map((card) => [card, newGuid()]));
  const records = lines.map(({ reading, record }, line) => {
    const { card, former_card } = cardsOfKey.get(reading.card.key) ?? {};
    const guid = record.key?.guid && (spareGuids.get(record.key.guid) ?? record.key.guid);
    const key = { ...record.key, guid, card: card ?? undefined, formerCard: former_card ?? undefined };
    return { ...record, line, key };
  });

  const placed = new Map<CheckedReading | undefined, Guid>();
  const tally =
    records.length === 0
      ? NO_CHANGE
      : await loadCards(trx, [records], {
          ...options,
          skipInvalid: true,
          onPlaced: (line, card) => placed.set(lines[line]?.reading, card),
          onRejected(rows) {
            for (const { line, remarks } of rows) {
              const reading = lines[line]?.reading;
              if (reading)
                Object.assign(reading, { problems: distinctRemarks([...reading.problems, ...remarks]), retry: true });
            }
          },
        });

  const placedCards = new Set(placed.values());
  const updates = readings.map((reading) => {
    const former = cardsOfKey.get(reading.card.key)?.card ?? null;
    reading.accepted &&= placed.has(reading);
    return {
      key: reading.card.key,
      card: placed.get(reading) ?? (former && placedCards.has(former) ? null : former),
      row_hash: reading.retry ? RETRY : reading.hash,
      accepted: reading.accepted,
      problems: reading.problems.length > 0 ? reading.problems : null,
      age: performance.now() - reading.askedAt,
    };
  });
  if (!options.dryRun) await saveKeys(trx, options.sourceId, updates);

  // A bad row leaves its card as it was, unless enough of it can be read to see that the card's patient is gone.
  const left = readings.flatMap(({ card: { key }, mkab, partial, harm }) => {
    const isStillHere = harm && !placedCards.has(harm.card) && [mkab, cardsOfKey.get(key)?.card].includes(harm.card);
    return partial && isStillHere ? harm.card : [];
  });
  return { ...tally, missing: tally.missing + (left.length > 0 ? await markMissing(trx, left, options) : 0) };
}

/** Puts what was read into the registry, and adds to each reading what the registry has against it. */
export async function applyHostRows(copy: Copy, readings: readonly CheckedReading[]): Promise<CardTally> {
  const tally = { ...NO_CHANGE };
  for (let first = 0; first < readings.length; first += KEYS_AT_ONCE) {
    const some = readings.slice(first, first + KEYS_AT_ONCE);
    const part = await copy.transact((trx, options) => write(trx, some, options));
    for (const name of Object.keys(tally) as (keyof CardTally)[]) tally[name] += part[name];
  }
  return tally;
}
