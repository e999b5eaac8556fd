import { message } from '../../messages';
import { InputError } from '../../messages/errors';

export type EngineName = 'sqlserver' | 'postgres' | 'mysql';

/** `prefer` encrypts if the server offers it, `require` refuses to go without, and `verify` also checks who answers. */
export type TlsMode = 'disable' | 'prefer' | 'require' | 'verify';

/** Where a host's database is and how to reach it. It never holds the password, so it is safe to show. */
export interface HostAddress {
  /** The URL that was given, without its password. */
  url: string;
  engine: EngineName;
  server: string;
  port: number;
  /** A named instance of SQL Server, whose port is asked of the server's browser service. */
  instance: string | undefined;
  database: string;
  user: string;
  tls: TlsMode;
  /** Allows TLS 1.0 and the ciphers of its time. */
  legacyTls: boolean;
}

const SCHEMES = new Map<string, EngineName>([
  ['sqlserver:', 'sqlserver'],
  ['mssql:', 'sqlserver'],
  ['postgres:', 'postgres'],
  ['postgresql:', 'postgres'],
  ['mysql:', 'mysql'],
  ['mariadb:', 'mysql'],
]);
const DEFAULT_PORTS: Record<EngineName, number> = { sqlserver: 1433, postgres: 5432, mysql: 3306 };
const SSL_MODES = new Map<string, TlsMode>([
  ['disable', 'disable'],
  ['require', 'require'],
  ['verify-full', 'verify'],
]);

const FLAG = /^(?:true|false)$/;
/** `encrypt` and `trustServerCertificate` are the names that SQL Server's administrators know. */
const OPTIONS = new Map([
  ['sslmode', /^(?:disable|require|verify-full)$/],
  ['encrypt', FLAG],
  ['trustservercertificate', FLAG],
  ['legacytls', FLAG],
  ['instance', /^[\w$#-]+$/],
]);

// These texts never quote the URL, as a mistyped one may have its password anywhere.
const NOT_A_URL = message('sources.notAUrl');
const INCOMPLETE = message('sources.incompleteUrl');
const UNKNOWN_OPTION = message('sources.unknownOption');

function readOptions(url: URL): Map<string, string> {
  const options = new Map([...url.searchParams].map(([name, value]) => [name.toLowerCase(), value.toLowerCase()]));
  for (const [name, value] of options) if (!OPTIONS.get(name)?.test(value)) throw new InputError(UNKNOWN_OPTION, 'url');
  return options;
}

function tlsMode(engine: EngineName, options: Map<string, string>): TlsMode {
  const named = SSL_MODES.get(options.get('sslmode') ?? '');
  if (named) return named;
  if (options.get('encrypt') === 'true') return options.get('trustservercertificate') === 'true' ? 'require' : 'verify';
  return engine === 'sqlserver' && !options.has('encrypt') ? 'prefer' : 'disable';
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw new InputError(NOT_A_URL, 'url');
  }
}

/** Splits a source's URL into its address and its password, if it has one. */
export function parseSourceUrl(text: string): { address: HostAddress; password: string | undefined } {
  const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  const engine = url && SCHEMES.get(url.protocol);
  // A path with @ or ; may hold a password: one with a bare slash in it, or one in JDBC's form.
  if (!url || !engine || url.hash || /[@;]/.test(url.pathname)) throw new InputError(NOT_A_URL, 'url');
  if (!url.username || !url.hostname || url.pathname.length < 2) throw new InputError(INCOMPLETE, 'url');

  const options = readOptions(url);
  const password = decoded(url.password) || undefined;
  url.password = '';
  const address = {
    url: url.href,
    engine,
    server: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || DEFAULT_PORTS[engine],
    instance: url.port ? undefined : options.get('instance'),
    database: decoded(url.pathname.slice(1)),
    user: decoded(url.username),
    tls: tlsMode(engine, options),
    legacyTls: options.get('legacytls') === 'true',
  };
  return { address, password };
}
