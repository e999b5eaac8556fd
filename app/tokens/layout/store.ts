import type { Knex } from 'knex';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import { DEFAULT_LAYOUT, PARTS, type Layout } from './layout';

declare module 'knex/types/tables' {
  interface Tables {
    token_layouts: { id: number; set_at: Date; layout: Layout };
  }
}

export interface Layouts {
  current(): Promise<Layout>;
  /** Takes a layout that has been checked. */
  set(actor: Actor, layout: Layout): Promise<void>;
}

/** The layout in use, and then those under which a token that is still valid may have been issued. */
export async function loadLayouts(db: Knex): Promise<[Layout, ...Layout[]]> {
  const [current, ...earlier] = await db('token_layouts').orderBy('id', 'desc').pluck('layout');
  return current ? [current, ...earlier, DEFAULT_LAYOUT] : [DEFAULT_LAYOUT];
}

/** No token lives longer than a day. */
const OUTLIVED = `id < (select max(id) from token_layouts where set_at < now() - interval '2 days')`;

export function createLayouts(db: Knex, staffLog: StaffLog): Layouts {
  return {
    current: async () => (await loadLayouts(db))[0],

    set: (actor, layout) =>
      db.transaction(async (trx) => {
        // It is the row that every change to the reference data takes, and makes them follow each other.
        await trx('directory_version').forUpdate();
        const [before] = await loadLayouts(trx);
        const parts = PARTS.map(
          (part) => [part, { from: JSON.stringify(before[part]), to: JSON.stringify(layout[part]) }] as const,
        );
        const changed = parts.filter(([, { from, to }]) => from !== to);
        if (changed.length === 0) return;
        await trx('token_layouts').whereRaw(OUTLIVED).delete();
        await trx('token_layouts').insert({ layout });
        await staffLog.record(trx, actor, { action: 'layout.change', changes: Object.fromEntries(changed) });
      }),
  };
}
