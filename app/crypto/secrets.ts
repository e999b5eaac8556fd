import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

/** Hexadecimal, so that it passes unchanged through URLs, shells, headers and form encoding. */
export function generateSecret(bytes = 32): string {
  return randomBytes(bytes).toString('hex');
}

/** For generated secrets only: they are too long to guess, so a fast hash is enough. */
export function hashSecret(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

export function secretMatches(secret: string, hash: string): boolean {
  return timingSafeEqual(Buffer.from(hashSecret(secret)), Buffer.from(hash));
}
