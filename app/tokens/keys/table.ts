import { createPrivateKey, createPublicKey, createSecretKey } from 'node:crypto';
import type { Knex } from 'knex';
import type { Keyring } from '../../crypto/keyring';
import type { Algorithm, SigningKey } from './key';

interface KeyRow {
  id: number;
  kid: string;
  algorithm: Algorithm;
  /** Encrypted: the bytes of an HS256 key, or an ES256 private key in PEM. */
  secret: string;
  fingerprint: string | null;
  signs_from: Date;
  withdrawn_at: Date | null;
}

declare module 'knex/types/tables' {
  interface Tables {
    signing_keys: Knex.CompositeTableType<
      KeyRow,
      Omit<KeyRow, 'id' | 'withdrawn_at'>,
      Partial<Pick<KeyRow, 'fingerprint' | 'withdrawn_at'>>
    >;
  }
}

/** A key that was withdrawn before its turn came never replaced the key before it. */
const everSigns = (row: KeyRow): boolean => row.withdrawn_at === null || row.withdrawn_at >= row.signs_from;

/** Every key that was ever stored, in the order in which they sign. */
export async function loadKeys(db: Knex, keyring: Keyring): Promise<SigningKey[]> {
  const rows = await db('signing_keys').orderBy(['signs_from', 'id']);
  return rows.map((row, index) => {
    const secret = keyring.decryptBytes(row.secret);
    const signWith = row.algorithm === 'HS256' ? createSecretKey(secret) : createPrivateKey(secret);
    return {
      kid: row.kid,
      algorithm: row.algorithm,
      signWith,
      verifyWith: row.algorithm === 'HS256' ? signWith : createPublicKey(signWith),
      fingerprint: row.fingerprint,
      signsFrom: row.signs_from,
      signsUntil: rows.slice(index + 1).find(everSigns)?.signs_from,
      withdrawn: row.withdrawn_at !== null,
    };
  });
}
