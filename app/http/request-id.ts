import { randomUUID } from 'node:crypto';

/**
 * A version 7 UUID. Ids that grow with time keep the history's index compact. The random part comes from
 * `randomUUID`, which is faster than the UUID libraries because it fetches random bytes in bulk.
 */
export function requestIdAt(milliseconds: number): string {
  const time = milliseconds.toString(16).padStart(12, '0');
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUUID().slice(15)}`;
}
