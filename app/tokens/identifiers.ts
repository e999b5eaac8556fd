import { conceal, type Concealed, type IdentifierKind } from '../history/numbers';
import type { Keyring } from '../crypto/keyring';
import type { Offered } from './request/methods';

export const IDENTIFIER_KINDS: readonly IdentifierKind[] = ['policy', 'snils', 'document', 'mkab', 'person'];

/** The identifiers of a request in the only form in which the history and the throttle may keep them. */
export type ConcealedIdentifiers = Partial<Record<IdentifierKind, Concealed>>;

export function concealAll(keyring: Keyring, offered: Offered): ConcealedIdentifiers {
  const concealed: ConcealedIdentifiers = {};
  for (const kind of IDENTIFIER_KINDS) {
    const value = offered[kind];
    if (typeof value === 'string') concealed[kind] = conceal(keyring, kind, value);
  }
  return concealed;
}
