import { Agent, request as httpRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { Agent as TlsAgent, request as httpsRequest, type RequestOptions } from 'node:https';
import { errorCode } from '../messages/errors';

export interface VendorReply {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

/** Why there is no reply to pass back. `code` is the system's, such as `ECONNREFUSED`. */
export class VendorFailure extends Error {
  constructor(
    readonly reason: 'vendor_down' | 'vendor_slow' | 'vendor_busy' | 'vendor_too_large' | 'vendor_loop',
    readonly code?: string,
  ) {
    super(reason);
  }
}

export interface VendorClient {
  /** Never rejects, and follows no redirect. `target` is a path and query, as they were sent to us. */
  ask(target: string, headers: Record<string, string>): Promise<VendorReply | VendorFailure>;
  close(): void;
}

export const LIMITS = { answerWithinMs: 10_000, waiting: 1000, answerBytes: 256 * 1024 };
/** What a node of ours answers to a request that one of them has passed on. */
export const LOOP_DETECTED = 508;
/** Shorter than servers keep an idle connection, so that few requests meet one that is being closed. */
const IDLE_MS = 30_000;

async function readReply(response: IncomingMessage): Promise<VendorReply> {
  const { statusCode: status = 0, headers } = response;
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of response as AsyncIterable<Buffer>) {
    if ((size += part.length) > LIMITS.answerBytes) throw new VendorFailure('vendor_too_large');
    parts.push(part);
  }
  if (status === LOOP_DETECTED) throw new VendorFailure('vendor_loop');
  if (status < 200) throw new VendorFailure('vendor_down');
  return { status, headers, body: Buffer.concat(parts) };
}

export function createVendorClient(base: URL): VendorClient {
  const [Pool, request] = base.protocol === 'https:' ? [TlsAgent, httpsRequest] : [Agent, httpRequest];
  const agent = new Pool({ keepAlive: true, timeout: IDLE_MS });
  const basePath = base.pathname.replace(/\/+$/, '');
  let waiting = 0;

  function send(options: RequestOptions): Promise<IncomingMessage> {
    return new Promise((resolve, reject) => {
      let isAnswered = false;
      const sent = request(base, options, (response) => {
        isAnswered = true;
        resolve(response);
      });
      // After "101 Switching Protocols" there is neither a response nor an error.
      sent.on('close', () => !isAnswered && reject(new VendorFailure('vendor_down')));
      sent.on('error', (error) => {
        // The vendor may close an idle connection just as we use it. Then we try once on a new one.
        const wasIdle = !isAnswered && sent.reusedSocket && ['ECONNRESET', 'EPIPE'].includes(errorCode(error) ?? '');
        if (wasIdle) resolve(send({ ...options, agent: false }));
        else reject(error);
      });
      sent.end();
    });
  }

  return {
    async ask(target, headers) {
      if (waiting >= LIMITS.waiting) return new VendorFailure('vendor_busy');
      // A base of `/api/v2` serves the clients that send that prefix too.
      const path = target.toLowerCase().startsWith(`${basePath.toLowerCase()}/`) ? target : basePath + target;
      const late = new AbortController();
      const timer = setTimeout(() => late.abort(), LIMITS.answerWithinMs);
      waiting++;
      try {
        return await readReply(await send({ path, headers, agent, signal: late.signal }));
      } catch (error) {
        if (error instanceof VendorFailure) return error;
        return new VendorFailure(late.signal.aborted ? 'vendor_slow' : 'vendor_down', errorCode(error));
      } finally {
        waiting--;
        clearTimeout(timer);
      }
    },
    close: () => agent.destroy(),
  };
}
