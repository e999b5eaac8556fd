import type { KeyObject } from 'node:crypto';
import { MAX_LIFETIME_SECONDS } from '../../applications/application';

export const ALGORITHMS = ['HS256', 'ES256'] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

export interface SigningKey {
  kid: string;
  algorithm: Algorithm;
  signWith: KeyObject;
  verifyWith: KeyObject;
  /** Set if the key came from `JWT_SECRET`. */
  fingerprint: string | null;
  signsFrom: Date;
  /** When its successor takes over, if it has one. */
  signsUntil: Date | undefined;
  withdrawn: boolean;
}

/** Time alone moves a key through the first four, so every node changes over at once with no further word. */
export type KeyState = 'published' | 'signing' | 'verifying' | 'expired' | 'withdrawn';

export function stateOf(key: SigningKey, now: number): KeyState {
  if (key.withdrawn) return 'withdrawn';
  if (now < key.signsFrom.getTime()) return 'published';
  const until = key.signsUntil?.getTime() ?? Infinity;
  if (now < until) return 'signing';
  return now < until + MAX_LIFETIME_SECONDS * 1000 ? 'verifying' : 'expired';
}

export function keysInUse(keys: readonly SigningKey[], now: number): SigningKey[] {
  return keys.filter((key) => !['expired', 'withdrawn'].includes(stateOf(key, now)));
}

/** A node whose clock runs behind finds a key that was to sign at once still only published, and takes it. */
export function signingKey(keys: readonly SigningKey[], now: number): SigningKey | undefined {
  return keys.find((key) => stateOf(key, now) === 'signing') ?? keys.find((key) => stateOf(key, now) === 'published');
}

/** The public halves of the ES256 keys in use, as a JSON Web Key Set. */
export function publicKeySet(keys: readonly SigningKey[], now: number): { keys: object[] } {
  return {
    keys: keysInUse(keys, now)
      .filter((key) => key.algorithm === 'ES256')
      .map((key) => ({ ...key.verifyWith.export({ format: 'jwk' }), kid: key.kid, alg: key.algorithm, use: 'sig' })),
  };
}
