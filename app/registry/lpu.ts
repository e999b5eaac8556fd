import { parseGuid, type Guid } from '../identifiers/guid';
import { parseMcod, type Mcod } from '../identifiers/mcod';
import { valid } from '../identifiers/parsed';

export interface LpuFields {
  guid: Guid;
  mcod: Mcod | null;
  name: string;
  /** `null` for an ЛПУ that is a host of its own. */
  host: string | null;
}

export interface Lpu extends LpuFields {
  id: number;
}

export interface LpuIndex {
  readonly all: readonly Lpu[];
  /** By GUID or МКОД, in any spelling. */
  find(text: string | undefined): Lpu | undefined;
  byGuid(guid: Guid): Lpu | undefined;
  byId(id: number): Lpu | undefined;
}

export function indexLpus(all: readonly Lpu[]): LpuIndex {
  const byId = new Map(all.map((lpu) => [lpu.id, lpu]));
  const byCode = new Map<string, Lpu>();
  for (const lpu of all) for (const code of [lpu.guid, lpu.mcod]) if (code) byCode.set(code, lpu);
  return {
    all,
    find: (text = '') => byCode.get(text) ?? byCode.get(valid(parseGuid(text)) ?? valid(parseMcod(text)) ?? ''),
    byGuid: (guid) => byCode.get(guid),
    byId: (id) => byId.get(id),
  };
}

export function shareHost(one: Lpu, other: Lpu | undefined): boolean {
  return one.id === other?.id || (one.host !== null && one.host === other?.host);
}
