import { once } from 'node:events';
import { createServer, IncomingMessage, ServerResponse, type ServerOptions } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import type { Express } from 'express';
import { errorCode } from '../messages/errors';

export interface Listening {
  /** Where a client on this machine reaches the server. */
  url: string;
  /** Takes no more connections, and resolves when the requests in flight have been answered. */
  close(): Promise<void>;
}

const HEADERS_WITHIN_MS = 10_000;
const SILENCE_LIMIT_MS = 30_000;
/** Long enough to upload the largest registry file over a slow network. */
const REQUEST_WITHIN_MS = 15 * 60_000;
/**
 * Proxies keep an idle connection for 60 to 90 seconds. If we closed it first, a request that they sent at that moment
 * would end in 502.
 */
const KEEP_ALIVE_MS = 120_000;
const DRAIN_WITHIN_MS = 10_000;

/**
 * Express replaces the prototype of each request and response, which makes V8 deoptimise the code that uses them.
 * These classes have Express's prototypes from the start, so that the replacement changes nothing.
 */
function classesFor(app: Express): ServerOptions {
  class Request extends IncomingMessage {}
  class Response<Req extends IncomingMessage> extends ServerResponse<Req> {}
  app.request = Object.setPrototypeOf(Request.prototype, app.request) as Express['request'];
  app.response = Object.setPrototypeOf(Response.prototype, app.response) as Express['response'];
  return { IncomingMessage: Request, ServerResponse: Response };
}

export async function listen(app: Express, host: string, port: number): Promise<Listening> {
  const server = createServer(
    {
      ...classesFor(app),
      headersTimeout: HEADERS_WITHIN_MS,
      requestTimeout: REQUEST_WITHIN_MS,
      keepAliveTimeout: KEEP_ALIVE_MS,
      connectionsCheckingInterval: 1000,
    },
    app,
  ).setTimeout(SILENCE_LIMIT_MS);

  await once(server.listen({ host, port, backlog: 4096 }), 'listening').catch((cause: unknown) => {
    const problem = errorCode(cause) === 'EADDRINUSE' ? 'the port is in use' : errorCode(cause);
    throw new Error(`cannot listen on HOST ${host}, PORT ${port}: ${problem ?? 'unknown error'}`, { cause });
  });

  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return {
    url: `http://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${(server.address() as AddressInfo).port}`,
    async close() {
      server.prependListener('request', (_request, response) => response.setHeader('Connection', 'close'));
      const closingIdle = setInterval(() => server.closeIdleConnections(), 100);
      const cutOff = setTimeout(() => server.closeAllConnections(), DRAIN_WITHIN_MS);
      await once(server.close(), 'close');
      clearInterval(closingIdle);
      clearTimeout(cutOff);
    },
  };
}
