import { isIP, isIPv4 } from 'node:net';
import type { Request } from 'express';
import ipaddr from 'ipaddr.js';

export type Network = [base: ipaddr.IPv4 | ipaddr.IPv6, prefixLength: number];

/** Stands for a caller whom a proxy names by something that is no address, such as `unknown`. */
const UNKNOWN_ADDRESS = '0.0.0.0';
/** The length of the prefix `::ffff:`, under which IPv6 holds the IPv4 addresses. */
const IPV4_MAPPED_BITS = 96;

function withoutPort(text: string): string {
  if (isIP(text)) return text;
  return /^\[(.+)\](?::\d+)?$/.exec(text)?.[1] ?? text.replace(/:\d+$/, '');
}

/** Gives each address one spelling: no port, no IPv6 zone, and IPv4 as IPv4 even if it came over an IPv6 socket. */
export function parseAddress(text: string | undefined): string | undefined {
  if (text === undefined || isIPv4(text)) return text;
  const bare = withoutPort(text.trim()).replace(/%.*/, '');
  return isIP(bare) ? ipaddr.process(bare).toString() : undefined;
}

/**
 * `X-Forwarded-For` counts only as far as Express's `trust proxy` allows. An unreadable entry never falls back on the
 * proxy's own address, which may be inside an application's allowed networks.
 */
export function callerAddress(request: Request): string {
  const address = 'x-forwarded-for' in request.headers ? request.ip : request.socket.remoteAddress;
  return parseAddress(address) ?? UNKNOWN_ADDRESS;
}

/** Reads `10.0.0.0/8` or a single address. As in `parseAddress`, IPv4 that is written as IPv6 is IPv4. */
export function parseNetwork(text: string): Network | undefined {
  const [address = '', bits] = text.split('/');
  if (!isIP(address)) return undefined;
  const cidr = bits === undefined ? `${address}/${isIPv4(address) ? 32 : 128}` : text;
  if (!ipaddr.isValidCIDR(cidr)) return undefined;
  const [base, prefix] = ipaddr.parseCIDR(cidr);
  const isMapped = base instanceof ipaddr.IPv6 && base.isIPv4MappedAddress() && prefix >= IPV4_MAPPED_BITS;
  return isMapped ? [base.toIPv4Address(), prefix - IPV4_MAPPED_BITS] : [base, prefix];
}

export function isInNetworks(address: string, networks: readonly Network[]): boolean {
  const parsed = ipaddr.parse(address);
  return networks.some((network) => parsed.kind() === network[0].kind() && parsed.match(network));
}

export function isLoopback(address: string): boolean {
  return ipaddr.parse(address).range() === 'loopback';
}

/** The addresses that one internet subscriber can use at will: one IPv4 address, or an IPv6 /64. */
export function subscriberOf(address: string): string {
  return isIPv4(address) ? address : `${ipaddr.IPv6.networkAddressFromCIDR(`${address}/64`).toString()}/64`;
}
