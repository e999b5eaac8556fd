import { SSL_MODES, tlsSettings, type TlsSettings } from './tls-settings';
import { urlError, type UrlOptions } from './url';

/** One server and how to reach it. It is plain data, so it can be sent to the import worker. */
export interface ServerAddress {
  host?: string;
  port?: number;
  user?: string;
  password?: string;
  database?: string;
  /** Omitted for a connection in clear text. */
  tls?: TlsSettings;
  applicationName?: string;
  /** Command-line options for the server, such as `-c search_path=lpu_auth`. */
  serverOptions?: string;
  connectTimeoutMs?: number;
  keepAlive?: boolean;
  keepAliveIdleMs?: number;
}

const TEXT = /./s;
const SECONDS = /^\d{1,6}$/;
const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];

/** The options that we honour, with the values that we honour. Any other is refused rather than dropped. */
const SUPPORTED = new Map<string, RegExp | readonly string[]>([
  ['host', TEXT],
  ['port', /^\d{0,5}(?:,\d{0,5})*$/],
  ['dbname', TEXT],
  ['user', TEXT],
  ['password', TEXT],
  ['options', TEXT],
  ['application_name', TEXT],
  ['fallback_application_name', TEXT],
  ['target_session_attrs', ['any', 'primary', 'read-write']],
  ['connect_timeout', SECONDS],
  ['keepalives', ['0', '1']],
  ['keepalives_idle', SECONDS],
  ['client_encoding', ['UTF8', 'utf8', 'UTF-8', 'utf-8']],
  ['sslmode', [...SSL_MODES, 'no-verify']],
  ['ssl', [...SSL_MODES, 'no-verify', 'true', '1', 'false', '0']],
  ['sslrootcert', TEXT],
  ['sslcrl', TEXT],
  ['sslcert', TEXT],
  ['sslkey', TEXT],
  ['sslpassword', TEXT],
  ['sslsni', ['1']],
  ['sslcompression', ['0']],
  ['sslnegotiation', ['postgres', 'direct']],
  ['ssl_min_protocol_version', TLS_VERSIONS],
  ['ssl_max_protocol_version', TLS_VERSIONS],
  ['channel_binding', ['disable', 'prefer']],
  ['gssencmode', ['disable', 'prefer']],
  ['uselibpqcompat', ['true']],
]);

/** libpq's variables for what the URL leaves out. pg itself reads those for the user, password and database. */
const VARIABLES = {
  host: 'PGHOST',
  port: 'PGPORT',
  application_name: 'PGAPPNAME',
  sslmode: 'PGSSLMODE',
  sslrootcert: 'PGSSLROOTCERT',
  sslcrl: 'PGSSLCRL',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslnegotiation: 'PGSSLNEGOTIATION',
};

function withVariables(options: UrlOptions, env: NodeJS.ProcessEnv): UrlOptions {
  const defaults: UrlOptions = {};
  for (const [name, variable] of Object.entries(VARIABLES)) {
    if (env[variable]) defaults[name] = env[variable];
  }
  if (options.ssl) delete defaults.sslmode;
  return { ...defaults, ...options };
}

function refuseUnsupported(options: UrlOptions): void {
  for (const [name, value = ''] of Object.entries(options)) {
    const allowed = SUPPORTED.get(name);
    if (!allowed) throw urlError(`has the option ${name}, which is not supported; see docs/database.md`);
    if (allowed instanceof RegExp) {
      if (!allowed.test(value)) throw urlError(`must have a whole number for ${name}`);
    } else if (!allowed.includes(value)) {
      throw urlError(`has a value of ${name} that is not supported; use one of ${allowed.join(', ')}`);
    }
  }
}

const milliseconds = (seconds: string | undefined): number | undefined =>
  seconds === undefined ? undefined : Number(seconds) * 1000;

/** One address for each host. Throws for an option that would not be honoured. */
export function serversOf(urlOptions: UrlOptions, env: NodeJS.ProcessEnv): ServerAddress[] {
  const options = withVariables(urlOptions, env);
  refuseUnsupported(options);
  const hosts = (options.host ?? '').split(',');
  const ports = (options.port ?? '').split(',');
  if (ports.length > 1 && ports.length !== hosts.length) throw urlError('must have one port, or one for each host');
  if (ports.some((port) => Number(port) > 65_535)) throw urlError('has a port above 65535');
  const tls = tlsSettings(options, env);

  return hosts.map((host, index) => ({
    host: host || 'localhost',
    port: Number(ports[index] ?? ports[0]) || 5432,
    user: options.user,
    password: options.password,
    database: options.dbname,
    // PostgreSQL offers no TLS on a Unix socket, and libpq does not ask for it there.
    tls: host.startsWith('/') ? undefined : tls,
    applicationName: options.application_name ?? options.fallback_application_name,
    serverOptions: options.options,
    connectTimeoutMs: milliseconds(options.connect_timeout),
    keepAlive: options.keepalives !== '0',
    keepAliveIdleMs: milliseconds(options.keepalives_idle),
  }));
}
