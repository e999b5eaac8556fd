import { isUtf8 } from 'node:buffer';
import { generateKeyPairSync } from 'node:crypto';
import { generateSecret } from '../../crypto/secrets';
import type { Algorithm } from './key';

/** An HS256 key as it is handed to a verifying service. */
export interface ExportedKey {
  text: string;
  /** How `text` becomes the key's bytes. */
  encoding: 'utf8' | 'base64';
}

/** A generated HS256 key is text, which every JWT library and settings file can take. */
export function generateKey(algorithm: Algorithm): Buffer {
  if (algorithm === 'HS256') return Buffer.from(generateSecret());
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  return Buffer.from(privateKey.export({ type: 'pkcs8', format: 'pem' }));
}

/** As text if the bytes would survive being printed and pasted, and otherwise in Base64. */
export function exportKey(bytes: Buffer): ExportedKey {
  const isText = isUtf8(bytes) && !/(?![\t\n\r])\p{Cc}/u.test(bytes.toString());
  const encoding = isText ? 'utf8' : 'base64';
  return { text: bytes.toString(encoding), encoding };
}
