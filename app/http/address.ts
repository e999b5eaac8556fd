import { isIP, isIPv4 } from 'node:net';
import type { Request } from 'express';
import ipaddr from 'ipaddr.js';

export type Network = [ipaddr.IPv4 | ipaddr.IPv6, number];

/** One spelling for each address; IPv4 that arrived over an IPv6 socket is IPv4. */
export function parseAddress(text: string | undefined): string | undefined {
  if (text === undefined || isIPv4(text)) return text;
  // Some proxies append the port, and link-local addresses carry a zone.
  const bare = text.replace(/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2').replace(/%.*/, '');
  return isIP(bare) ? ipaddr.process(bare).toString() : undefined;
}

/** Forwarding headers count only as far as Express's `trust proxy` allows. */
export function callerAddress(request: Request): string {
  const forwarded = request.headers['x-forwarded-for'] === undefined ? undefined : parseAddress(request.ip);
  return forwarded ?? parseAddress(request.socket.remoteAddress) ?? '0.0.0.0';
}

/** Reads `10.0.0.0/8` or a single address. */
export function parseNetwork(text: string): Network | undefined {
  const [address = '', bits] = text.split('/');
  if (!isIP(address)) return undefined;
  const cidr = bits === undefined ? `${address}/${isIPv4(address) ? 32 : 128}` : text;
  return ipaddr.isValidCIDR(cidr) ? ipaddr.parseCIDR(cidr) : undefined;
}

export function isInNetworks(address: string, networks: readonly Network[]): boolean {
  const parsed = ipaddr.parse(address);
  return networks.some((network) => parsed.kind() === network[0].kind() && parsed.match(network));
}

export function isLoopback(address: string): boolean {
  return ipaddr.parse(address).range() === 'loopback';
}

/** What one subscriber controls: an IPv4 address, or an IPv6 /64. */
export function subscriberOf(address: string): string {
  return isIPv4(address) ? address : `${ipaddr.IPv6.networkAddressFromCIDR(`${address}/64`).toString()}/64`;
}
