import { Client, type ClientConfig } from 'pg';
import { parseIntoClientConfig } from 'pg-connection-string';
import { errorMessage } from '../app/messages/errors';

export type ServerAddress = ClientConfig;

/** Tells where to connect. It is asked for each new connection, because the answer changes with a failover. */
export type DatabaseAddress = () => Promise<ClientConfig>;

const PROBE_WITHIN_MS = 1000;

/** libpq's URLs may list several hosts, which `pg` does not understand. */
function oneUrlPerHost(url: string): string[] {
  const [, before = '', hosts = '', after = ''] = /^(\w+:\/\/(?:[^/?]*@)?)([^/?]*)(.*)$/.exec(url) ?? [];
  return hosts.split(',').map((host) => before + host + after);
}

async function ifPrimary(server: ClientConfig): Promise<ClientConfig> {
  const client = new Client({ ...server, connectionTimeoutMillis: PROBE_WITHIN_MS, query_timeout: PROBE_WITHIN_MS });
  client.on('error', () => undefined);
  try {
    await client.connect();
    const { rows } = await client.query<{ standby: boolean }>('select pg_is_in_recovery() as standby');
    if (rows[0]?.standby) throw new Error(`${client.host}:${client.port} is a standby`);
    return server;
  } finally {
    void client.end();
  }
}

/** With several hosts in the URL, it is the address of whichever is the primary at the moment. */
export function addressOf(url: string): DatabaseAddress {
  let servers: ClientConfig[];
  try {
    servers = oneUrlPerHost(url).map((one) => ({ ...parseIntoClientConfig(one) }));
  } catch (cause) {
    throw new Error(`DATABASE_URL cannot be read (${errorMessage(cause)}); percent-encode its password`, { cause });
  }
  const [only] = servers;
  if (only && servers.length === 1) return () => Promise.resolve(only);
  return () =>
    Promise.any(servers.map(ifPrimary)).catch((cause: unknown) => {
      const reasons = (cause as AggregateError).errors.map(errorMessage).join('; ');
      throw new Error(`no host of DATABASE_URL is a primary: ${reasons}`, { cause });
    });
}
