import { Option } from 'commander';
import { ALL_HOSTS, type HostLimit } from '../access/host-limit';
import type { LpuIndex } from '../registry/lpus/lpu';
import { hostReference, hostsIn, readHostLimit } from '../registry/lpus/limits';
import type { Lpus } from '../registry/lpus/store';

export interface HostFlags {
  host?: string[];
}

export function hostOption(): Option {
  const description = `limit to this host, given by its name or any of its ЛПУ; repeat for several; "${ALL_HOSTS}" lifts the limit`;
  return new Option('--host <host>', description).argParser((text, earlier?: string[]) => [...(earlier ?? []), text]);
}

/** `undefined` without the flag, which leaves a limit as it is. */
export async function limitFrom(lpus: Lpus, { host }: HostFlags): Promise<HostLimit | undefined> {
  return host && readHostLimit(await lpus.load(), host);
}

export function limitColumn(lpus: LpuIndex, limit: HostLimit): string {
  if (limit === null) return ALL_HOSTS;
  return hostsIn(lpus, limit)
    .map((host) => hostReference(lpus, host) + (host.lpus.length === 0 ? ' (no ЛПУ)' : ''))
    .join(', ');
}
