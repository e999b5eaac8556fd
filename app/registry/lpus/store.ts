import type { Knex } from 'knex';
import { advisoryLock, duplicateIn, select, selectOne } from '../../../db/sql';
import type { Precondition } from '../../concurrency/precondition';
import type { Actor, StaffEvent } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import { meansNothing } from '../../identifiers/empty';
import type { Guid } from '../../identifiers/guid';
import type { Mcod } from '../../identifiers/mcod';
import { Malformed } from '../../identifiers/parsed';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import { IS_CLOSED } from '../cards/queries';
import { indexLpus, type Host, type HostRow, type Lpu, type LpuFields, type LpuIndex } from './lpu';
import { parseHostName } from './hosts';
import { changesAnything, writeLpus } from './writes';

declare module 'knex/types/tables' {
  interface Tables {
    lpus: { id: number; guid: Guid; mcod: Mcod | null; name: string; host_id: number };
    hosts: HostRow;
    former_mcods: { mcod: Mcod; lpu_id: number };
  }
}

export interface CardCounts {
  open: number;
  closed: number;
}

export interface Lpus {
  load(): Promise<LpuIndex>;
  cardCounts(ids: number[]): Promise<Map<number, CardCounts>>;
  /** Changes the ЛПУ with that id, or adds one. `fields.host` is a name as it was typed. */
  save(actor: Actor, id: number | undefined, fields: LpuFields, check?: Precondition<Lpu>): Promise<void>;
  /** The host keeps its ЛПУ, limits and source. */
  renameHost(actor: Actor, id: number, name: string, check?: Precondition<Host>): Promise<void>;
  dropFormerMcod(actor: Actor, id: number, mcod: Mcod): Promise<void>;
}

/** One statement, so that the ЛПУ and their hosts are of the same moment. */
const LPUS_AND_HOSTS = `
  select
    (select coalesce(json_agg(hosts), '[]') from hosts) as hosts,
    (select coalesce(json_agg(lpu order by id), '[]') from (
      select l.id, guid, mcod, l.name, h.name as host, host_id as "hostId", coalesce(codes, '{}') as "formerMcods"
      from lpus l
      join hosts h on h.id = l.host_id
      left join (
        select lpu_id, array_agg(mcod order by mcod) as codes from former_mcods group by lpu_id
      ) former on former.lpu_id = l.id
    ) lpu) as lpus`;

export async function loadLpus(db: Knex): Promise<LpuIndex> {
  const { lpus, hosts } = await selectOne<{ lpus: Lpu[]; hosts: HostRow[] }>(db, LPUS_AND_HOSTS);
  return indexLpus(lpus, hosts);
}

function explainDuplicate(error: unknown): never {
  if (duplicateIn(error) === 'lpus_guid') throw new InputError(message('lpu.guidTaken'), 'guid');
  if (duplicateIn(error) === 'lpus_mcod') throw new InputError(message('lpu.mcodTaken'), 'mcod');
  throw error;
}

export function createLpus(db: Knex, staffLog: StaffLog): Lpus {
  /** Runs one change at a time, and logs the events that it returns. */
  function alter(actor: Actor, work: (trx: Knex.Transaction, lpus: LpuIndex) => Promise<StaffEvent[]>): Promise<void> {
    return db
      .transaction(async (trx) => {
        await advisoryLock(trx, 'lpus');
        for (const event of await work(trx, await loadLpus(trx))) await staffLog.record(trx, actor, event);
      })
      .catch(explainDuplicate);
  }

  return {
    load: () => loadLpus(db),

    async cardCounts(ids) {
      const rows = await select<CardCounts & { id: number }>(
        db,
        `select lpu_id as id, count(*) filter (where not ${IS_CLOSED}) as open,
           count(*) filter (where ${IS_CLOSED}) as closed
         from cards where lpu_id = any(:ids) and absent is null group by lpu_id`,
        { ids },
      );
      return new Map(rows.map(({ id, ...counts }) => [id, counts]));
    },

    save: (actor, id, typed, check) =>
      alter(actor, async (trx, lpus) => {
        const before = id === undefined ? undefined : lpus.byId(id);
        if (id !== undefined && !before) throw new InputError(message('lpu.gone'));
        if (before) check?.(before);
        const host = parseHostName(lpus, before, typed.host ?? '');
        if (host instanceof Malformed) throw new InputError(host.text, 'host');
        const change = { before, fields: { ...typed, host } };
        return changesAnything(change) ? writeLpus(trx, lpus, [change]) : [];
      }),

    renameHost: (actor, id, name, check) =>
      alter(actor, async (trx, lpus) => {
        const host = lpus.hostById(id);
        if (!host) throw new InputError(message('host.gone'));
        check?.(host);
        if (name === host.givenName) return [];
        if (meansNothing(name)) throw new InputError(message('host.notAName'), 'name');
        if (lpus.hostsNamed(name).some((other) => other !== host))
          throw new InputError(message('host.nameTaken'), 'name');
        await trx('hosts').where({ id }).update({ name });
        const changes = { host: { from: host.givenName, to: name } };
        const lpuIds = host.lpus.map((lpu) => lpu.id);
        return [{ action: 'lpu.change', subject: `host:${id}`, subjectName: name, changes, lpuIds }];
      }),

    dropFormerMcod: (actor, id, mcod) =>
      alter(actor, async (trx, lpus) => {
        const lpu = lpus.byId(id);
        if (!lpu?.formerMcods.includes(mcod)) return [];
        await trx('former_mcods').where({ mcod }).delete();
        const changes = { formerMcod: { from: mcod, to: null } };
        return [{ action: 'lpu.change', subject: `lpu:${id}`, subjectName: lpu.name, changes, lpuIds: [id] }];
      }),
  };
}
