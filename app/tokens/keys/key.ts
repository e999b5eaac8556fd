import type { KeyObject } from 'node:crypto';
import { MAX_LIFETIME_SECONDS } from '../../applications/application';

export const ALGORITHMS = ['HS256', 'ES256'] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

export interface SigningKey {
  kid: string;
  algorithm: Algorithm;
  signWith: KeyObject;
  verifyWith: KeyObject;
  /** A keyed hash of the key, if it came from `JWT_SECRET` or `JWT_SECRET_BASE64`. */
  fingerprint: string | null;
  signsFrom: Date;
  /** When its successor takes over, if it has one. */
  signsUntil: Date | undefined;
  withdrawn: boolean;
}

/** The first four states follow from the time, so all nodes switch keys together without talking to each other. */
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

/** Falls back on a published key, since on a node whose clock is behind the only key may not have started yet. */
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
