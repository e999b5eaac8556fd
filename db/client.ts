import { Socket } from 'node:net';
import { types, type ClientConfig } from 'pg';
import type { DatabaseAddress } from './address';

// A date stays the calendar day that was stored: as a `Date` it would move with the server's time zone.
types.setTypeParser(types.builtins.DATE, String);
types.setTypeParser(types.builtins.INT8, Number);

export const CONNECT_WITHIN_MS = 3000;

function socketThatGivesUp(afterMs: number): Socket {
  const socket = new Socket();
  return socket.setTimeout(afterMs, () => socket.destroy(new Error('the database connection went silent')));
}

/** A server that hangs enforces no statement timeout, so the client has its own limit on silence (0 for none). */
export async function clientConfig(address: DatabaseAddress, name: string, silenceMs = 0): Promise<ClientConfig> {
  const server = await address();
  return {
    application_name: `lpu-auth ${name}`,
    connectionTimeoutMillis: CONNECT_WITHIN_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    stream: () => socketThatGivesUp(silenceMs),
    ...server,
    // A copy, because pg hides the private key of the object that it is given, and the import worker needs it too.
    ssl: typeof server.ssl === 'object' ? { ...server.ssl } : server.ssl,
  };
}
