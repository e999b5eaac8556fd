import { createCipheriv, createDecipheriv, createHmac, createSecretKey, hkdfSync, randomBytes } from 'node:crypto';
import type { KeyObject } from 'node:crypto';

/** Each use of `APP_SECRET` gets a key of its own. These names are part of the stored format. */
type Purpose = 'check' | 'identifier' | 'row' | 'seal' | 'session' | 'storage' | 'fingerprint' | 'retention';

export interface Keyring {
  /** A keyed hash of 132 bits, as 22 URL-safe characters. */
  mac(purpose: Purpose, data: string | Buffer): string;
  /** AES-256-GCM, in Base64. Text is encrypted as its UTF-8 bytes. */
  encrypt(plain: string | Buffer): string;
  decrypt(stored: string): string;
  decryptBytes(stored: string): Buffer;
}

const MAC_LENGTH = 22;
const IV_BYTES = 12;
const TAG_BYTES = 16;

export function createKeyring(appSecret: string): Keyring {
  const keys = new Map<Purpose, KeyObject>();

  function keyFor(purpose: Purpose): KeyObject {
    let key = keys.get(purpose);
    if (!key) {
      key = createSecretKey(Buffer.from(hkdfSync('sha256', appSecret, 'lpu-auth', purpose, 32)));
      keys.set(purpose, key);
    }
    return key;
  }

  function decryptBytes(stored: string): Buffer {
    const bytes = Buffer.from(stored, 'base64');
    const decipher = createDecipheriv('aes-256-gcm', keyFor('storage'), bytes.subarray(0, IV_BYTES));
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), decipher.final()]);
  }

  return {
    mac: (purpose, data) => createHmac('sha256', keyFor(purpose)).update(data).digest('base64url').slice(0, MAC_LENGTH),

    encrypt(plain) {
      const iv = randomBytes(IV_BYTES);
      const cipher = createCipheriv('aes-256-gcm', keyFor('storage'), iv);
      return Buffer.concat([iv, cipher.update(plain), cipher.final(), cipher.getAuthTag()]).toString('base64');
    },

    decrypt: (stored) => decryptBytes(stored).toString(),
    decryptBytes,
  };
}
