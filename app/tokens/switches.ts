// Who answers for each host, while we stand in front of the vendor's service.
import type { Knex } from 'knex';
import type { LpuIndex } from '../registry/lpus/lpu';

export const SIDES = ['vendor', 'ours'] as const;
export type Side = (typeof SIDES)[number];

/** A host's id, `cod`, or `all`, which stands for every host without a switch of its own and for unknown ЛПУ. */
export type Target = string;
export const COD: Target = 'cod';
export const ALL: Target = 'all';

export type Switches = ReadonlyMap<Target, Side>;

declare module 'knex/types/tables' {
  interface Tables {
    cutover_switches: { target: Target; answered_by: Side };
  }
}

export async function loadSwitches(db: Knex): Promise<Switches> {
  return new Map((await db('cutover_switches')).map((row) => [row.target, row.answered_by]));
}

export function targetOf(lpuId: string | undefined, lpus: LpuIndex): Target {
  return lpuId === undefined ? COD : String(lpus.find(lpuId)?.hostId ?? ALL);
}

export function sideOf(switches: Switches, target: Target): Side {
  return switches.get(target) ?? switches.get(ALL) ?? 'vendor';
}
