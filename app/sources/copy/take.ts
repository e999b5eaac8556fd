import type { Knex } from 'knex';
import { inSmallBatches } from '../../concurrency/yielding';
import type { Guid } from '../../identifiers/guid';
import type { Remark } from '../../registry/cards/checks';
import { markMissing } from '../../registry/changes/missing';
import { loadCards } from '../../registry/loading';
import type { CardTally } from '../source';
import { isUnchanged, knownByCard, saveKeys, withoutOvertaken, type Reading } from './keys';
import { distinctRemarks } from './records';
import { settleSharedGuids, type CheckedReading } from './shared-guids';
import type { Copy, RegistryOptions } from './writing';

export interface Rejection {
  key: string;
  problems: Remark[];
}

export interface Taken extends Omit<CardTally, 'rejected'> {
  rejections: Rejection[];
}

type Counts = Omit<Taken, 'rejections'>;

const NO_CHANGE: Counts = { added: 0, changed: 0, closed: 0, reopened: 0 };
/** No rows hash to this, so a key that is stored with it is tried again whenever it is read. */
const RETRY = '';

/** Loads the readings' records, notes on each what the registry rejected, and returns each one's card. */
async function load(
  trx: Knex.Transaction,
  readings: CheckedReading[],
  options: RegistryOptions & { sourceId: number },
): Promise<{ counts: Counts; cards: Map<CheckedReading, Guid> }> {
  const lines = readings.flatMap((reading) => reading.records.map((record) => ({ reading, record })));
  const cards = new Map<CheckedReading, Guid>();
  if (lines.length === 0) return { counts: NO_CHANGE, cards };

  const records = lines.map(({ record }, line) => ({ ...record, line }));
  const { added, changed, closed, reopened } = await loadCards(trx, [records], {
    ...options,
    skipInvalid: true,
    onRejected(rows) {
      for (const { line, remarks } of rows) {
        const reading = lines[line]?.reading;
        if (!reading) continue;
        reading.problems = distinctRemarks([...reading.problems, ...remarks]);
        reading.retry = true;
      }
    },
    onPlaced(rows) {
      for (const { line, card } of rows) if (lines[line]) cards.set(lines[line].reading, card);
    },
  });
  return { counts: { added, changed, closed, reopened }, cards };
}

/** A key that now stands for another card leaves its former one to no key, and so missing. */
async function markOrphans(
  trx: Knex.Transaction,
  sourceId: number,
  former: Guid[],
  options: RegistryOptions,
): Promise<void> {
  const kept = new Set((await knownByCard(trx, sourceId, former)).map(({ card }) => card));
  const orphans = former.filter((guid) => !kept.has(guid));
  if (orphans.length > 0) await markMissing(trx, orphans, options);
}

async function write({ source, transact }: Copy, checked: CheckedReading[], dispossessed: string[]): Promise<Counts> {
  return transact(async (trx, options) => {
    const readings = await withoutOvertaken(trx, source.id, checked);
    const { counts, cards } = await load(trx, readings, { ...options, sourceId: source.id });
    if (options.dryRun) return counts;

    const freed = await trx('source_keys').where({ source_id: source.id }).whereIn('key', dispossessed).delete('card');
    const lostCard = new Set(dispossessed);
    const updates = readings.map((reading) => ({
      key: reading.card.key,
      card: cards.get(reading) ?? (lostCard.has(reading.card.key) ? null : (reading.known?.card ?? null)),
      row_hash: reading.retry ? RETRY : reading.hash,
      accepted: reading.accepted && cards.has(reading),
      problems: reading.problems.length > 0 ? reading.problems : null,
      age: performance.now() - reading.askedAt,
    }));
    await saveKeys(trx, source.id, updates);

    const replaced = readings.flatMap(({ known }, index) =>
      known?.card === updates[index]?.card ? [] : (known?.card ?? []),
    );
    await markOrphans(trx, source.id, [...replaced, ...freed.flatMap(({ card }) => card ?? [])], options);
    return counts;
  });
}

/** Puts what was read into the registry, in one transaction. If nothing has changed, nothing is written or locked. */
export async function take(copy: Copy, readings: readonly Reading[]): Promise<Taken> {
  const checked: CheckedReading[] = [];
  for await (const batch of inSmallBatches(readings.filter((reading) => !isUnchanged(reading)))) {
    for (const reading of batch)
      checked.push({ ...reading, ...copy.mapper.check(reading.card, reading.known?.card ?? null) });
  }
  const counts = checked.length > 0 ? await write(copy, checked, await settleSharedGuids(copy, checked)) : NO_CHANGE;

  const rejections = [
    ...readings.filter(isUnchanged).map(({ card, known }) => ({ key: card.key, problems: known?.problems ?? [] })),
    ...checked.map(({ card, problems }) => ({ key: card.key, problems })),
  ];
  return { ...counts, rejections: rejections.filter(({ problems }) => problems.length > 0) };
}
