import { lookup } from 'node:dns/promises';
import { networkInterfaces } from 'node:os';
import { orNothingAt } from '../concurrency/deadline';
import { isLoopback, parseAddress } from '../http/address';

const RESOLVE_WITHIN_MS = 3000;
const ANY_ADDRESS = ['0.0.0.0', '::'];

/** None for a name that cannot be resolved just now, which must not keep the service from starting. */
async function addressesOf(name: string): Promise<string[]> {
  const resolving = lookup(name.replace(/^\[|\]$/g, ''), { all: true }).catch(() => undefined);
  const found = await orNothingAt(performance.now() + RESOLVE_WITHIN_MS, resolving);
  return (found ?? []).flatMap(({ address }) => parseAddress(address) ?? []);
}

/** A way back through a proxy or another node shows only when a request takes it, and is refused then. */
export async function refuseOwnAddress(vendorUrl: URL, { host, port }: { host: string; port: number }): Promise<void> {
  if (Number(vendorUrl.port || (vendorUrl.protocol === 'https:' ? 443 : 80)) !== port) return;
  const listening = await addressesOf(host);
  const local = Object.values(networkInterfaces()).flatMap((own = []) =>
    own.map(({ address }) => parseAddress(address)),
  );
  const isOurs = (address: string): boolean =>
    listening.includes(address) ||
    ANY_ADDRESS.includes(address) ||
    (ANY_ADDRESS.includes(host) && (isLoopback(address) || local.includes(address)));
  if ((await addressesOf(vendorUrl.hostname)).some(isOurs))
    throw new Error("VENDOR_URL leads back to this service; give the address of the vendor's own server");
}
