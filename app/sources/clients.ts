import type { Keyring } from '../crypto/keyring';
import { parseSourceUrl } from './engines/address';
import { createHostConnection, type HostConnection, type ConnectionOptions } from './engines/connection';
import { createLiveReaders, type LiveReaders } from './live/readers';
import { createHostReader, type HostReader } from './reading/reader';
import type { Source, SourceSettings } from './source';

/** One connection to a host, and the way to read its cards through it. */
export interface HostClient {
  connection: HostConnection;
  reader: HostReader;
}

/** The two connections that a process may have to a host. Neither opens until it is used. */
export interface HostClients {
  source: Source;
  /** For token requests, so that none waits behind a sweep. */
  live: LiveReaders & { connection: HostConnection };
  /** For everything else. */
  background: HostClient;
  /** Aborted when the source is changed or removed, or the process stops. */
  retired: AbortSignal;
}

export interface ClientRegistry {
  of(source: Source): HostClients;
  /** Closes the clients of every source that `load` no longer returns as it was. */
  prune(load: () => Promise<Source[]>): Promise<Source[]>;
  close(): Promise<void>;
}

/** Logging in takes several round trips. A wait for a lock runs into `statementMs`, so only a deadlock is tried again. */
const LIVE: ConnectionOptions = {
  connectMs: 2000,
  statementMs: 1000,
  idleMs: 600_000,
  retryIfDropped: true,
  lockRetries: 2,
};
const BACKGROUND: ConnectionOptions = {
  connectMs: 5000,
  statementMs: 15_000,
  idleMs: 2000,
  retryIfDropped: false,
  lockRetries: 3,
};

/** For opening the live connection while no request waits, as to a host that is far away or slow to log in. */
export const UNHURRIED_CONNECT_MS = 4000;

export function createHostClient(
  settings: Pick<SourceSettings, 'url' | 'preset' | 'query'>,
  password: string,
  options = BACKGROUND,
): HostClient {
  const connection = createHostConnection(parseSourceUrl(settings.url).address, password, options);
  return { connection, reader: createHostReader(connection, settings) };
}

export function createClientRegistry(keyring: Keyring): ClientRegistry {
  const entries = new Map<number, { clients: HostClients; retiring: AbortController }>();

  async function retire(id: number): Promise<void> {
    const entry = entries.get(id);
    if (!entry) return;
    entries.delete(id);
    entry.retiring.abort();
    await Promise.all([entry.clients.live.connection.close(), entry.clients.background.connection.close()]);
  }

  return {
    of(source) {
      const entry = entries.get(source.id);
      // A request may still hold the settings from just before a change.
      if (entry && entry.clients.source.revision >= source.revision) return entry.clients;
      void retire(source.id);
      const password = keyring.decrypt(source.encrypted_password);
      const retiring = new AbortController();
      const { connection } = createHostClient(source, password, LIVE);
      const background = createHostClient(source, password);
      const clients = {
        source,
        live: { connection, ...createLiveReaders(source, connection, background.connection) },
        background,
        retired: retiring.signal,
      };
      entries.set(source.id, { clients, retiring });
      return clients;
    },

    async prune(load) {
      // Those that appear during the load may be newer than what it returns.
      const before = [...entries];
      const sources = await load();
      for (const [id, entry] of before) {
        const current = sources.some((source) => source.id === id && source.revision === entry.clients.source.revision);
        if (!current && entries.get(id) === entry) await retire(id);
      }
      return sources;
    },

    async close() {
      await Promise.all([...entries.keys()].map(retire));
    },
  };
}
