import type { Knex } from 'knex';
import { theOnly } from '../../../db/sql';
import { changesBetween, type StaffEvent } from '../../history/staff-actions';
import type { Lpu, LpuIndex } from './lpu';
import { placeInHosts, type LpuChange, type Placement } from './hosts';

export const LPU_FIELDS = ['guid', 'mcod', 'name', 'host'] as const;

export function changesAnything({ before, fields }: LpuChange): boolean {
  return LPU_FIELDS.some((field) => before?.[field] !== fields[field]);
}

/** Old codes go on answering, unless somebody takes them. They are freed first, so that two ЛПУ can swap theirs. */
async function retireMcods(trx: Knex.Transaction, changes: readonly LpuChange[]): Promise<void> {
  for (const { before, fields } of changes) {
    if (!before?.mcod || before.mcod === fields.mcod) continue;
    await trx('lpus').where({ id: before.id }).update({ mcod: null });
    await trx('former_mcods').insert({ mcod: before.mcod, lpu_id: before.id });
  }
  const taken = changes.flatMap(({ fields }) => fields.mcod ?? []);
  await trx('former_mcods').whereRaw('mcod = any(?)', [taken]).delete();
}

async function writeHost(trx: Knex.Transaction, { host, name }: Placement): Promise<number> {
  if (!host) return theOnly(await trx('hosts').insert({ name }).returning('id')).id;
  if (host.givenName !== name) await trx('hosts').where({ id: host.id }).update({ name });
  return host.id;
}

async function writeLpu(trx: Knex.Transaction, { before, fields }: LpuChange, hostId: number): Promise<Lpu['id']> {
  const row = { guid: fields.guid, mcod: fields.mcod, name: fields.name, host_id: hostId };
  const written = before ? trx('lpus').where({ id: before.id }).update(row) : trx('lpus').insert(row);
  const { id } = theOnly(await written.returning('id'));
  await trx('hosts').where({ id: hostId }).update({ last_lpu_id: id });
  return id;
}

/** Writes ЛПУ with their hosts and former codes, and returns what to log. `lpus` was read under the `lpus` lock. */
export async function writeLpus(
  trx: Knex.Transaction,
  lpus: LpuIndex,
  changes: readonly LpuChange[],
): Promise<StaffEvent[]> {
  await retireMcods(trx, changes);
  const places = new Map<LpuChange, { hostId: number; host: string | null }>();
  for (const placement of placeInHosts(lpus, changes)) {
    const hostId = await writeHost(trx, placement);
    for (const change of placement.changes) places.set(change, { hostId, host: placement.name });
  }

  const events: StaffEvent[] = [];
  for (const change of changes) {
    const place = places.get(change);
    if (!place) throw new Error('an ЛПУ was given no host');
    const id = await writeLpu(trx, change, place.hostId);
    events.push({
      action: change.before ? 'lpu.change' : 'lpu.add',
      subject: `lpu:${id}`,
      subjectName: change.fields.name,
      changes: changesBetween(LPU_FIELDS, change.before, { ...change.fields, host: place.host }),
      lpuIds: [id],
    });
  }
  return events;
}
