import { ALL_HOSTS, type HostLimit } from '../../access/host-limit';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { Host, LpuIndex } from './lpu';

/** Reads a limit from hosts' names, the codes of their ЛПУ, or `all`. Throws if any of them is not one host. */
export function readHostLimit(lpus: LpuIndex, texts: readonly string[]): HostLimit {
  const lifts = texts.filter((text) => text.trim().toLowerCase() === ALL_HOSTS);
  if (lifts.length > 0 && lifts.length < texts.length) throw new InputError(message('limit.allAlone'), 'hosts');
  if (lifts.length > 0) return null;

  const ids = texts.map((text) => {
    const host = lpus.findHost(text);
    if (host) return host.id;
    const key = lpus.hostsNamed(text).length > 1 ? 'limit.severalHosts' : 'limit.unknownHost';
    throw new InputError(message(key, { text }), 'hosts');
  });
  return [...new Set(ids)].sort((one, other) => one - other);
}

export function hostsIn(lpus: LpuIndex, limit: readonly number[]): Host[] {
  return limit.flatMap((id) => lpus.hostById(id) ?? []);
}

/** The plainest text that `readHostLimit` reads back as this host. */
export function hostReference(lpus: LpuIndex, host: Host): string {
  const [lpu] = host.lpus;
  const texts = [host.givenName, lpu?.mcod, lpu?.guid].filter((text) => typeof text === 'string');
  return texts.find((text) => text.toLowerCase() !== ALL_HOSTS && lpus.findHost(text) === host) ?? `#${host.id}`;
}
