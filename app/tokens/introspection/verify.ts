import jwt from 'jsonwebtoken';
import { keysInUse, type SigningKey } from '../keys/key';

/** Their names depend on the layout, or on the vendor. */
export type Claims = Record<string, unknown>;

/** The claims of an unexpired token that one of our keys signed. Each key is tried with its own algorithm only. */
export function verifiedClaims(token: string, keys: readonly SigningKey[]): Claims | undefined {
  for (const key of keysInUse(keys, Date.now())) {
    try {
      // The history shows that it has been issued, whatever its issuer's clock said.
      const claims = jwt.verify(token, key.verifyWith, { algorithms: [key.algorithm], ignoreNotBefore: true });
      return typeof claims === 'object' ? claims : undefined;
    } catch {
      // Verifying touches nothing outside this process, so an error can only mean that this key does not fit.
    }
  }
  return undefined;
}
