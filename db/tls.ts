import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { errorMessage } from '../app/messages/errors';
import type { TlsSettings } from './tls-settings';

/** A new object each time, because pg alters the one that it is given. */
function nodeOptions({ files, verify, passphrase, minVersion, maxVersion }: TlsSettings): ConnectionOptions {
  function read(option: keyof typeof files): Buffer | undefined {
    const path = files[option];
    try {
      return path === undefined ? undefined : readFileSync(path);
    } catch (cause) {
      throw new Error(`${option} cannot be read: ${errorMessage(cause)}`, { cause });
    }
  }
  return {
    ca: read('sslrootcert'),
    crl: read('sslcrl'),
    cert: read('sslcert'),
    key: read('sslkey'),
    passphrase,
    minVersion,
    maxVersion,
    rejectUnauthorized: verify !== 'nothing',
    ...(verify === 'issuer' && { checkServerIdentity: () => undefined }),
  };
}

/** pg's `ssl` option for the first attempt to connect, and for the second if the mode permits one. */
export function tlsAttempts(tls: TlsSettings | undefined): [ConnectionOptions | false, (ConnectionOptions | false)?] {
  if (!tls) return [false];
  const encrypted = nodeOptions(tls);
  if (tls.use === 'allow') return [false, encrypted];
  return tls.use === 'prefer' ? [encrypted, false] : [encrypted];
}
