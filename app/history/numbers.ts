import type { Keyring } from '../crypto/keyring';
import { mask } from '../identifiers/text';

export type IdentifierKind = 'policy' | 'snils' | 'document' | 'mkab' | 'person';

/** What may be stored of an identifier: enough to find it again and to recognise it, not enough to recover it. */
export interface Concealed {
  hash: string;
  masked: string;
}

export function conceal(keyring: Keyring, kind: IdentifierKind, value: string): Concealed {
  const isNumber = kind !== 'mkab' && kind !== 'person';
  return { hash: keyring.mac('identifier', `${kind}:${value}`), masked: isNumber ? mask(value) : value };
}
