import type { Knex } from 'knex';
import { inSmallBatches } from '../../concurrency/yielding';
import type { Guid } from '../../identifiers/guid';
import { distinctRemarks, type Remark } from '../../registry/cards/checks';
import { loadCards } from '../../registry/loading';
import type { CardTally } from '../source';
import { currentCards, isUnchanged, saveKeys, type CheckedReading, type Reading } from './keys';
import { settleClaims } from './other-keys';
import type { Copy, RegistryOptions } from './writing';

export interface Rejection {
  key: string;
  problems: Remark[];
}

type Counts = Omit<CardTally, 'rejected'>;

export interface Applied extends Counts {
  rejections: Rejection[];
}

const NO_CHANGE: Counts = { added: 0, changed: 0, closed: 0, reopened: 0 };
/** No rows hash to this, so a key that is stored with it is tried again whenever it is read. */
const RETRY = '';

async function write(trx: Knex.Transaction, checked: CheckedReading[], options: RegistryOptions): Promise<Counts> {
  const cardOfKey = await currentCards(trx, options.sourceId, checked);
  const readings = checked.filter(({ card }) => cardOfKey.has(card.key));
  const lines = readings.flatMap((reading) => reading.records.map((record) => ({ reading, record })));
  const records = lines.map(({ reading, record }, line) => {
    const { card, former_card } = cardOfKey.get(reading.card.key) ?? {};
    return { ...record, line, key: { ...record.key, card: card ?? undefined, formerCard: former_card ?? undefined } };
  });

  const placed = new Map<CheckedReading | undefined, Guid>();
  const { added, changed, closed, reopened } =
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
    const former = cardOfKey.get(reading.card.key)?.card ?? null;
    return {
      key: reading.card.key,
      card: placed.get(reading) ?? (former && placedCards.has(former) ? null : former),
      row_hash: reading.retry ? RETRY : reading.hash,
      accepted: reading.accepted && placed.has(reading),
      problems: reading.problems.length > 0 ? reading.problems : null,
      age: performance.now() - reading.askedAt,
    };
  });
  if (!options.dryRun) await saveKeys(trx, options.sourceId, updates);
  return { added, changed, closed, reopened };
}

/** Puts what was read into the registry, in one transaction. If nothing has changed, nothing is written or locked. */
export async function applyHostRows(copy: Copy, readings: readonly Reading[]): Promise<Applied> {
  const checked: CheckedReading[] = [];
  for await (const batch of inSmallBatches(readings.filter((reading) => !isUnchanged(reading)))) {
    for (const reading of batch)
      checked.push({ ...reading, ...copy.mapper.check(reading.card, reading.known?.card ?? null) });
  }
  if (checked.length > 0) await settleClaims(copy, checked);
  const counts = checked.length > 0 ? await copy.transact((trx, options) => write(trx, checked, options)) : NO_CHANGE;

  const rejections = [
    ...readings.filter(isUnchanged).map(({ card, known }) => ({ key: card.key, problems: known?.problems ?? [] })),
    ...checked.map(({ card, problems }) => ({ key: card.key, problems })),
  ];
  return { ...counts, rejections: rejections.filter(({ problems }) => problems.length > 0) };
}
