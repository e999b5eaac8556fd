import { inSmallBatches } from '../../concurrency/yielding';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import type { Card } from '../../registry/cards/card';
import { cardsByGuid } from '../../registry/cards/queries';
import { mayWrite } from '../../registry/rules/writers';
import { loadHarmContext } from '../holds/context';
import { effectOf } from '../holds/harm';
import { rejectReading, type CheckedReading, type Reading } from './keys';
import type { Copy } from './writing';

async function keeperOf({ db, lpus }: Copy, { sourceId, lpuId }: Card): Promise<string> {
  const source = sourceId === null ? undefined : await db('sources').where({ id: sourceId }).first('host_id');
  return lpus.hostById(source?.host_id ?? lpus.byId(lpuId)?.hostId ?? 0)?.name ?? '';
}

/** A date of death that can no longer be read does not bring its patient back to life. */
function keepDeath({ problems, records, harm }: CheckedReading, card: Card | undefined): boolean {
  const isAnother = harm?.kind === 'otherHuman' || harm?.kind === 'absent';
  const died = !isAnother && problems.some(({ field }) => field === 'died') && card?.stated.died;
  if (died) for (const { statement } of records) statement.died = died;
  return Boolean(died);
}

/** Takes readings through the import's checks, and holds them against our cards. It writes nothing. */
export async function checkReadings(copy: Copy, readings: readonly Reading[]): Promise<CheckedReading[]> {
  const { db, source, mapper } = copy;
  const checked: CheckedReading[] = [];
  for await (const batch of inSmallBatches(readings)) {
    for (const one of batch) checked.push({ ...one, ...mapper.check(one.card, one.known?.card ?? null), isNew: true });
  }
  const nameOf = ({ mkab, records }: CheckedReading): Guid | undefined => mkab ?? records[0]?.key?.guid;
  const guids = checked.flatMap((one) => [nameOf(one) ?? [], one.known?.card ?? []].flat());
  const cards = await cardsByGuid(db, guids);
  if (cards.size === 0) return checked;

  const context = await loadHarmContext(copy, checked, cards);
  const writer = { sourceId: source.id, scope: { lpuIds: mapper.host.lpus.map(({ id }) => id) } };
  const present = (guid: Guid | null | undefined): Card | undefined =>
    guid && cards.get(guid)?.absent === null ? cards.get(guid) : undefined;
  const keepers = new Map<number, string>();
  for await (const batch of inSmallBatches(checked)) {
    for (const reading of batch) {
      const [held, named] = [present(reading.known?.card), present(nameOf(reading))];
      // The GUID that follows from a key leads to a card only after its source has been removed and added again.
      const isNamed = named && mayWrite(named, writer) && (reading.mkab ?? (!held && named.sourceId === null));
      const ours = { held: held?.sourceId === source.id ? held : undefined, named: isNamed ? named : undefined };
      Object.assign(reading, effectOf(reading, ours, context));
      if (keepDeath(reading, ours.named ?? ours.held)) Object.assign(reading, effectOf(reading, ours, context));
      if (!reading.mkab || !named || mayWrite(named, writer)) continue;
      const host = keepers.get(named.lpuId) ?? (await keeperOf(copy, named));
      keepers.set(named.lpuId, host);
      rejectReading(reading, message('sources.otherHostsGuid', { host }));
    }
  }
  return checked;
}
