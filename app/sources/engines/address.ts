import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import { encodingNamed, type Encoding } from './encoding';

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
  /** Asks SQL Server for a read-only replica. */
  readOnlyIntent: boolean;
  /** For a PostgreSQL or MySQL that holds its text as SQL_ASCII or latin1. */
  encoding: Encoding | undefined;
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

const isFlag = (value: string): boolean => value === 'true' || value === 'false';
/** `encrypt`, `trustServerCertificate` and `applicationIntent` are the names that SQL Server's administrators know. */
const OPTIONS = new Map<string, (value: string, engine: EngineName) => boolean>([
  ['sslmode', (value) => SSL_MODES.has(value)],
  ['encrypt', isFlag],
  ['trustservercertificate', isFlag],
  ['legacytls', isFlag],
  ['instance', (value) => /^[\w$#-]+$/.test(value)],
  ['applicationintent', (value, engine) => engine === 'sqlserver' && /^read(?:only|write)$/.test(value)],
  ['encoding', (value, engine) => engine !== 'sqlserver' && encodingNamed(value) !== undefined],
]);

/** `server\INSTANCE` or `server,1433`, as Microsoft's tools write them. */
const MICROSOFT_SERVER_NAME = /^(?:sqlserver|mssql):\/\/(?:.*@)?[^@/]*(?:\\|%5c|,)[^@]*$/i;

// These texts never quote the URL, as a mistyped one may have its password anywhere.
const NOT_A_URL = message('sources.notAUrl');
const INCOMPLETE = message('sources.incompleteUrl');
const MICROSOFT_FORM = message('sources.microsoftServerName');
const UNKNOWN_OPTION = message('sources.unknownOption');

function readOptions(url: URL, engine: EngineName): Map<string, string> {
  const options = new Map([...url.searchParams].map(([name, value]) => [name.toLowerCase(), value.toLowerCase()]));
  for (const [name, value] of options) {
    if (!OPTIONS.get(name)?.(value, engine)) throw new InputError(UNKNOWN_OPTION, 'url');
  }
  return options;
}

function tlsMode(engine: EngineName, options: Map<string, string>): TlsMode {
  const named = SSL_MODES.get(options.get('sslmode') ?? '');
  if (named) return named;
  const encrypt = options.get('encrypt');
  const trust = options.get('trustservercertificate');
  if (encrypt === 'false') return 'disable';
  if (encrypt === 'true' || trust === 'false') return trust === 'true' ? 'require' : 'verify';
  return engine === 'sqlserver' ? 'prefer' : 'disable';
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
  if (MICROSOFT_SERVER_NAME.test(text.trim())) throw new InputError(MICROSOFT_FORM, 'url');
  const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  const engine = url && SCHEMES.get(url.protocol);
  // A path with @ or ; may hold a password: one with a bare slash in it, or one in JDBC's form.
  if (!url || !engine || url.hash || /[@;]/.test(url.pathname)) throw new InputError(NOT_A_URL, 'url');
  if (!url.username || !url.hostname || url.pathname.length < 2) throw new InputError(INCOMPLETE, 'url');

  const options = readOptions(url, engine);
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
    readOnlyIntent: options.get('applicationintent') === 'readonly',
    encoding: encodingNamed(options.get('encoding') ?? ''),
  };
  return { address, password };
}
