import type { Request, RequestHandler } from 'express';
import type { Logger } from '../logging/logger';
import { isInNetworks, parseAddress, parseNetwork, type Network } from './address';

/** How many proxies stand in front of the service, or the networks that they are in. */
export type TrustedProxies = number | Network[];

const FORWARDING_HEADERS = ['x-forwarded-for', 'x-forwarded-proto', 'x-forwarded-host', 'x-real-ip', 'forwarded'];

/** The names that Express gives these ranges. */
const NAMED_NETWORKS = new Map([
  ['loopback', ['127.0.0.0/8', '::1']],
  ['linklocal', ['169.254.0.0/16', 'fe80::/10']],
  ['uniquelocal', ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7']],
]);

/** Reads a list such as `loopback,10.0.0.0/8`. A network of every address is refused: it would trust the caller too. */
export function parseProxyNetworks(list: string): Network[] | undefined {
  const networks = list
    .split(',')
    .flatMap((entry) => NAMED_NETWORKS.get(entry.trim()) ?? entry.trim())
    .map(parseNetwork);
  return networks.every((network): network is Network => network !== undefined && network[1] > 0)
    ? networks
    : undefined;
}

/**
 * The value for Express's `trust proxy`. Its own matching does not know a proxy that is written with a port, as in
 * `10.0.0.6:22358`, and would take that proxy for the caller.
 */
export function trustProxySetting(proxies: TrustedProxies = 0): number | ((hop: string) => boolean) {
  if (typeof proxies === 'number') return proxies;
  return (hop) => {
    const address = parseAddress(hop);
    return address !== undefined && isInNetworks(address, proxies);
  };
}

export function isForwarded(request: Request): boolean {
  return FORWARDING_HEADERS.some((header) => header in request.headers);
}

/** For a service with no `TRUST_PROXY`, where a forgotten proxy would otherwise go unnoticed. */
export function warnOfUntrustedProxy(logger: Logger): RequestHandler {
  let warned = false;
  return (request, _response, next) => {
    if (!warned && isForwarded(request)) {
      warned = true;
      logger.warn(
        { peer: parseAddress(request.socket.remoteAddress) },
        'a request has forwarding headers, which are ignored because TRUST_PROXY is not set: behind a proxy, ' +
          "all callers share the proxy's address in network limits, the throttle and the history",
      );
    }
    next();
  };
}
