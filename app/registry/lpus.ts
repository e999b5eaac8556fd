import type { Knex } from 'knex';
import { duplicateIn, advisoryLock, select, theOnly } from '../../db/sql';
import { changesBetween, type Actor } from '../history/staff-actions';
import type { StaffLog } from '../history/staff-log';
import { InputError } from '../messages/errors';
import { indexLpus, type Lpu, type LpuFields, type LpuIndex } from './lpu';

export interface CardCounts {
  open: number;
  closed: number;
}

export interface Lpus {
  load(): Promise<LpuIndex>;
  cardCounts(ids: number[]): Promise<Map<number, CardCounts>>;
  /** Changes the ЛПУ with that id, or adds one. */
  save(actor: Actor, id: number | undefined, fields: LpuFields): Promise<Lpu>;
}

export const LPU_FIELDS = ['guid', 'mcod', 'name', 'host'] as const;

const GUID_TAKEN = { ru: 'ЛПУ с таким GUID уже есть', en: 'An ЛПУ with this GUID already exists' };
const MCOD_TAKEN = { ru: 'ЛПУ с таким МКОД уже есть', en: 'An ЛПУ with this МКОД already exists' };

export async function loadLpus(db: Knex): Promise<LpuIndex> {
  return indexLpus(await db<Lpu>('lpus').orderBy('id'));
}

/** Writes one ЛПУ and logs the change. The caller holds the `lpus` lock. */
export async function writeLpu(
  trx: Knex.Transaction,
  staffLog: StaffLog,
  actor: Actor,
  before: Lpu | undefined,
  fields: LpuFields,
): Promise<Lpu> {
  const changes = changesBetween(LPU_FIELDS, before, fields);
  if (before && Object.keys(changes).length === 0) return before;
  const table = trx<Lpu>('lpus');
  const lpu = theOnly(await (before ? table.where({ id: before.id }).update(fields, '*') : table.insert(fields, '*')));
  const action = before ? 'lpu.change' : 'lpu.add';
  await staffLog.record(trx, actor, { action, subject: `lpu:${lpu.id}`, subjectName: lpu.name, changes });
  return lpu;
}

export function createLpus(db: Knex, staffLog: StaffLog): Lpus {
  return {
    load: () => loadLpus(db),

    async cardCounts(ids) {
      const rows = await select<CardCounts & { id: number }>(
        db,
        `select lpu_id as id, count(*) - count(closed_by) as open, count(closed_by) as closed
         from cards where lpu_id = any(:ids) group by lpu_id`,
        { ids },
      );
      return new Map(rows.map(({ id, ...counts }) => [id, counts]));
    },

    save: (actor, id, fields) =>
      db
        .transaction(async (trx) => {
          await advisoryLock(trx, 'lpus');
          const before = id === undefined ? undefined : theOnly(await trx<Lpu>('lpus').where({ id }));
          return writeLpu(trx, staffLog, actor, before, fields);
        })
        .catch((error: unknown) => {
          if (duplicateIn(error) === 'lpus_guid') throw new InputError(GUID_TAKEN, 'guid');
          if (duplicateIn(error) === 'lpus_mcod') throw new InputError(MCOD_TAKEN, 'mcod');
          throw error;
        }),
  };
}
