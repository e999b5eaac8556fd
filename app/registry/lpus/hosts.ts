import { meansNothing } from '../../identifiers/empty';
import { Malformed } from '../../identifiers/parsed';
import { checkText } from '../../identifiers/text';
import { message } from '../../messages';
import { hostKey, type Host, type Lpu, type LpuFields, type LpuIndex } from './lpu';

/** An ЛПУ to add or change. `fields.host` has been through `parseHostName`. */
export interface LpuChange {
  before: Lpu | undefined;
  fields: LpuFields;
}

/** A host as it will be: an existing one, perhaps under a new name, or a new one. */
export interface Placement {
  host: Host | undefined;
  name: string | null;
  changes: LpuChange[];
}

/**
 * The name of the host that `text` means for an ЛПУ, spelled as it is stored, or `null` for a host of its own.
 * The first release compared names exactly and took `-` for one. So an exact spelling comes first, and a file that made such
 * hosts neither joins nor parts them when it is imported again.
 */
export function parseHostName(lpus: LpuIndex, lpu: Lpu | undefined, text: string): string | null | Malformed {
  const name = text.trim();
  if (name === lpu?.host) return name;
  if (meansNothing(name)) return null;
  const named = lpus.hostsNamed(name);
  const host =
    named.find(({ givenName }) => givenName === name) ??
    named.find(({ id }) => id === lpu?.hostId) ??
    (named.length === 1 ? named[0] : undefined);
  if (host) return host.givenName;
  return named.length > 1 ? new Malformed(message('host.several')) : (checkText(name) ?? name);
}

export type HostDoubt = 'noName' | 'namesake';

/** Why a host that the first release made needs an administrator's look, if it does. */
export function doubtAbout(lpus: LpuIndex, { givenName, lpus: members }: Host): HostDoubt | undefined {
  if (givenName === null || members.length === 0) return undefined;
  if (meansNothing(givenName)) return members.length > 1 ? 'noName' : undefined;
  return lpus.hostsNamed(givenName).filter((host) => host.lpus.length > 0).length > 1 ? 'namesake' : undefined;
}

function hostThatStands(lpus: LpuIndex, { before, fields: { host: name } }: LpuChange): Host | undefined {
  if (before?.host === name) return lpus.hostById(before.hostId);
  if (name !== null) return lpus.hostsNamed(name).find(({ givenName }) => givenName === name);
  return before && lpus.hosts.find(({ givenName, lastLpuId }) => givenName === null && lastLpuId === before.id);
}

/**
 * Decides which host each ЛПУ goes to. When all the ЛПУ of a host, and no others that exist, get one new name, that
 * host is renamed and so keeps its limits and its source. In any other move those stay with the host that is left, even
 * if it is left empty: a limit must not come to cover another host's patients as a side effect.
 */
export function placeInHosts(lpus: LpuIndex, changes: readonly LpuChange[]): Placement[] {
  const placements = new Map<Host | string | LpuChange, Placement>();
  for (const change of changes) {
    const name = change.fields.host;
    const host = hostThatStands(lpus, change);
    const key = host ?? (name === null ? change : hostKey(name));
    const placement = placements.get(key) ?? { host, name, changes: [] };
    placement.changes.push(change);
    placements.set(key, placement);
  }

  return [...placements.values()].map((placement) => {
    if (placement.host) return placement;
    const arriving = placement.changes.flatMap(({ before }) => before ?? []);
    const left = arriving[0] && lpus.hostById(arriving[0].hostId);
    const isRenamed =
      left?.lpus.length === arriving.length &&
      arriving.every(({ hostId }) => hostId === left.id) &&
      !placements.has(left);
    return isRenamed ? { ...placement, host: left } : placement;
  });
}

/** The hosts that these changes leave with no ЛПУ. */
export function hostsLeftEmpty(lpus: LpuIndex, changes: readonly LpuChange[]): Host[] {
  const kept = new Set(placeInHosts(lpus, changes).map(({ host }) => host));
  const changed = new Set(changes.map(({ before }) => before));
  return lpus.hosts.filter(
    (host) => !kept.has(host) && host.lpus.length > 0 && host.lpus.every((lpu) => changed.has(lpu)),
  );
}
