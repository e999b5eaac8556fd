import { isDeepStrictEqual } from 'node:util';
import type { Knex } from 'knex';
import { errorCode } from '../../messages/errors';
import { changesBetween, type StaffEvent } from '../../history/staff-actions';
import type { Guid } from '../../identifiers/guid';
import type { Lpu, LpuIndex } from './lpu';
import { changesAnything, LPU_FIELDS, writeLpus } from './writes';
import { loadLpus } from './store';

/** An ЛПУ before and after an import. One that the import added has no `before`. */
export interface LpuSnapshot {
  before?: Lpu;
  after: Lpu;
}

export interface LpuRevert {
  restored: number;
  removed: number;
  /** Those that have changed or come into use since, or whose МКОД another has taken. */
  left: Guid[];
  events: StaffEvent[];
}

const FOREIGN_KEY_VIOLATION = '23503';

export function lpuSnapshots(before: LpuIndex, after: LpuIndex): LpuSnapshot[] {
  return after.all
    .map((lpu) => ({ before: before.byId(lpu.id), after: lpu }))
    .filter((snapshot) => !isDeepStrictEqual(snapshot.before, snapshot.after));
}

/** An ЛПУ stays if it has ever had a card, since the history may need it, or if anything else refers to it. */
async function removeIfUnused(trx: Knex.Transaction, { id }: Lpu): Promise<boolean> {
  if (await trx('cards').where({ lpu_id: id }).first('guid')) return false;
  try {
    await trx.transaction((savepoint) => savepoint('lpus').where({ id }).delete());
    return true;
  } catch (error) {
    if (errorCode(error) !== FOREIGN_KEY_VIOLATION) throw error;
    return false;
  }
}

/** Those whose old codes are free, or will be once all of them are restored. */
function withFreeCodes(wanted: Lpu[], lpus: LpuIndex): Lpu[] {
  const ids = new Set(wanted.map(({ id }) => id));
  const free = wanted.filter(({ guid, mcod }) =>
    [lpus.byGuid(guid), lpus.find(mcod ?? undefined)].every((holder) => !holder || ids.has(holder.id)),
  );
  return free.length === wanted.length ? free : withFreeCodes(free, lpus);
}

/** A code that the import gave by mistake must not go on answering as a former one. */
async function restoreFormerMcods(trx: Knex.Transaction, restored: Lpu[]): Promise<void> {
  await trx('former_mcods')
    .whereRaw('lpu_id = any(?)', [restored.map(({ id }) => id)])
    .delete();
  const lpus = await loadLpus(trx);
  for (const { id, formerMcods } of restored) {
    for (const mcod of formerMcods) if (!lpus.find(mcod)) await trx('former_mcods').insert({ mcod, lpu_id: id });
  }
}

async function restore(trx: Knex.Transaction, wanted: Lpu[]): Promise<{ restored: Lpu[]; events: StaffEvent[] }> {
  const lpus = await loadLpus(trx);
  const restored = withFreeCodes(wanted, lpus);
  const changes = restored.map(({ id, guid, mcod, name, host, hostId }) => {
    const present = lpus.byId(id);
    // It returns to the very host that it left, even if that has been renamed since.
    const hostName = present?.hostId === hostId ? host : (lpus.hostById(hostId)?.givenName ?? null);
    return { before: present, fields: { guid, mcod, name, host: hostName } };
  });
  const events = await writeLpus(trx, lpus, changes.filter(changesAnything));
  await restoreFormerMcods(trx, restored);
  return { restored, events };
}

function removalEvent(lpu: Lpu): StaffEvent {
  return {
    action: 'lpu.remove',
    subject: `lpu:${lpu.id}`,
    subjectName: lpu.name,
    changes: changesBetween(LPU_FIELDS, lpu, undefined),
    lpuIds: [lpu.id],
  };
}

/** Undoes an import of ЛПУ. The caller holds the locks on the ЛПУ and on the registry. */
export async function revertLpus(trx: Knex.Transaction, snapshots: LpuSnapshot[]): Promise<LpuRevert> {
  const lpus = await loadLpus(trx);
  const untouched = snapshots.filter(({ after }) => isDeepStrictEqual(lpus.byId(after.id), after));
  const removed: Lpu[] = [];
  for (const { before, after } of untouched) if (!before && (await removeIfUnused(trx, after))) removed.push(after);
  const { restored, events } = await restore(
    trx,
    untouched.flatMap(({ before }) => before ?? []),
  );

  const undone = new Set([...removed, ...restored].map(({ id }) => id));
  return {
    restored: restored.length,
    removed: removed.length,
    left: snapshots.flatMap(({ after: { id } }) => (undone.has(id) ? [] : (lpus.byId(id)?.guid ?? []))),
    events: [...removed.map(removalEvent), ...events],
  };
}
