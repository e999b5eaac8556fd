import type { HostLimit } from '../../access/host-limit';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { Host, LpuIndex } from '../../registry/lpus/lpu';
import { hostReference, hostsIn, readHostLimit } from '../../registry/lpus/limits';
import { single } from '../fields';

/** The field, with one host a line, that the forms of users and applications share. */
export const HOSTS_FIELD = single('hosts').optional();

export function hostsText(lpus: LpuIndex, limit: HostLimit): string {
  // A browser ends the lines of a text area in this way, and the form compares what it sends with what is stored.
  return hostsIn(lpus, limit ?? [])
    .map((host) => hostReference(lpus, host))
    .join('\r\n');
}

/** `undefined` leaves the limit as it is. Only the word `all` lifts one, so that a cleared field cannot by accident. */
export function readHosts(lpus: LpuIndex, text: string | undefined, current: HostLimit): HostLimit | undefined {
  if (text === undefined) return undefined;
  const lines = text.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  if (lines.length > 0) return readHostLimit(lpus, lines);
  if (current !== null) throw new InputError(message('limit.cleared'), 'hosts');
  return undefined;
}

/** For `partials/hosts`: `undefined` stands for the whole region. */
export function shownHosts(lpus: LpuIndex, limit: HostLimit): Host[] | undefined {
  return limit === null ? undefined : hostsIn(lpus, limit);
}
