import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { SecureVersion } from 'node:tls';
import { urlError, type UrlOptions } from './url';

export const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
type SslMode = (typeof SSL_MODES)[number] | 'no-verify';

export interface TlsSettings {
  /** `allow` tries clear text first, and `prefer` tries it second. */
  use: 'allow' | 'prefer' | 'require';
  /** What is checked in the server's certificate. */
  verify: 'nothing' | 'issuer' | 'issuer and name';
  /** Paths, read for each new connection, so that a renewed certificate needs no restart. */
  files: Partial<Record<'sslrootcert' | 'sslcrl' | 'sslcert' | 'sslkey', string>>;
  passphrase?: string;
  minVersion?: SecureVersion;
  maxVersion?: SecureVersion;
  /** Starts TLS without asking the server first, as PostgreSQL 17 allows. */
  direct: boolean;
  channelBinding: boolean;
}

/** `ssl` is pg's own option, where `true` has always meant a full check. */
const SSL_FLAGS: Partial<Record<string, SslMode>> = {
  true: 'verify-full',
  1: 'verify-full',
  false: 'disable',
  0: 'disable',
};

const permitsClearText = (mode: SslMode): boolean => ['disable', 'allow', 'prefer'].includes(mode);

function modeOf({ ssl, sslmode, sslrootcert, sslcert, sslnegotiation }: UrlOptions): SslMode {
  const flag = ssl === undefined ? undefined : (SSL_FLAGS[ssl] ?? (ssl as SslMode));
  const mode = (sslmode as SslMode | undefined) ?? flag;
  if (flag && mode && permitsClearText(flag) !== permitsClearText(mode)) {
    throw urlError('has ssl and sslmode that disagree; keep only sslmode');
  }
  if (mode) return mode;
  if (sslrootcert === 'system') return 'verify-full';
  // Stricter than libpq: whoever names a certificate does not expect clear text.
  return sslrootcert || sslcert || sslnegotiation === 'direct' ? 'require' : 'prefer';
}

function filesOf(options: UrlOptions, { HOME }: NodeJS.ProcessEnv): TlsSettings['files'] {
  function locate(given: string | undefined, usualName: string): string | undefined {
    if (given) return resolve(given);
    const usual = HOME && join(HOME, '.postgresql', usualName);
    return usual && existsSync(usual) ? usual : undefined;
  }
  const files = {
    sslrootcert: options.sslrootcert === 'system' ? undefined : locate(options.sslrootcert, 'root.crt'),
    sslcrl: locate(options.sslcrl, 'root.crl'),
    sslcert: locate(options.sslcert, 'postgresql.crt'),
    sslkey: locate(options.sslkey, 'postgresql.key'),
  };
  if (files.sslcert && !files.sslkey) throw urlError('has sslcert and so needs sslkey');
  if (options.sslkey && !files.sslcert) throw urlError('has sslkey and so needs sslcert');
  return files;
}

function checksOf(mode: SslMode, hasRootCertificate: boolean): TlsSettings['verify'] {
  if (mode === 'no-verify') return 'nothing';
  if (mode === 'verify-full') return 'issuer and name';
  if (hasRootCertificate) return 'issuer';
  // The public authorities issue certificates to anyone, so with them only the name proves anything.
  return mode === 'verify-ca' ? 'issuer and name' : 'nothing';
}

/** Gives `sslmode` and the options around it libpq's meanings. Returns `undefined` for clear text only. */
export function tlsSettings(options: UrlOptions, env: NodeJS.ProcessEnv): TlsSettings | undefined {
  const mode = modeOf(options);
  const direct = options.sslnegotiation === 'direct';
  if (direct && permitsClearText(mode))
    throw urlError('has sslnegotiation=direct and so needs sslmode=require or stricter');
  if (options.sslrootcert === 'system' && mode !== 'verify-full') {
    throw urlError('has sslrootcert=system and so needs sslmode=verify-full');
  }
  if (mode === 'disable') return undefined;

  const files = filesOf(options, env);
  const verify = checksOf(mode, files.sslrootcert !== undefined);
  if (options.sslcrl && verify === 'nothing') throw urlError('has sslcrl and so needs sslrootcert');
  return {
    use: mode === 'allow' || mode === 'prefer' ? mode : 'require',
    verify,
    files,
    passphrase: options.sslpassword,
    minVersion: options.ssl_min_protocol_version as SecureVersion | undefined,
    maxVersion: options.ssl_max_protocol_version as SecureVersion | undefined,
    direct,
    channelBinding: options.channel_binding !== 'disable',
  };
}
