import { errorMessage } from '../app/messages/errors';
import { destroyClient, openClient } from './client';
import { theOnly } from './sql';
import { parseUrl } from './url';
import { serversOf, type ServerAddress } from './url-options';

export type { ServerAddress };

/** Tells where to connect. It is asked for each new connection, because the answer changes with a failover. */
export type DatabaseAddress = () => Promise<ServerAddress>;

const PROBE_WITHIN_MS = 1000;
/** `show` takes no snapshot, which a standby would refuse if its default isolation level were serializable. */
const PROBES = {
  primary: { sql: 'show in_hot_standby', problem: 'is a standby' },
  'read-write': { sql: 'show transaction_read_only', problem: 'is read-only' },
};

async function probe(server: ServerAddress, target: keyof typeof PROBES): Promise<ServerAddress> {
  const { sql, problem } = PROBES[target];
  const client = await openClient(server, {
    name: 'probe',
    connectTimeoutMs: PROBE_WITHIN_MS,
    queryTimeoutMs: server.connectTimeoutMs ?? PROBE_WITHIN_MS,
  });
  try {
    const [answer] = theOnly((await client.query<[string]>({ text: sql, rowMode: 'array' })).rows);
    if (answer === 'on') throw new Error(`${client.host}:${client.port} ${problem}`);
    return server;
  } finally {
    destroyClient(client);
  }
}

/** With several hosts in the URL, it is the address of whichever is the primary at the moment. */
export function addressOf(url: string, env: NodeJS.ProcessEnv = process.env): DatabaseAddress {
  const options = parseUrl(url);
  const servers = serversOf(options, env);
  const wanted = options.target_session_attrs ?? 'any';
  if (servers.length === 1 && wanted === 'any') return () => Promise.resolve(theOnly(servers));

  const target = wanted === 'read-write' ? wanted : 'primary';
  return () =>
    Promise.any(servers.map((server) => probe(server, target))).catch((cause: unknown) => {
      const reasons = (cause as AggregateError).errors.map(errorMessage).join('; ');
      throw new Error(`no host of DATABASE_URL is a primary that takes writes: ${reasons}`, { cause });
    });
}
