import { unescape } from 'node:querystring';

/** A connection's options under libpq's names, such as `host`, `dbname` and `sslmode`. None is empty. */
export type UrlOptions = Partial<Record<string, string>>;

const URL_PARTS = /^\w+:\/\/(?:(?<credentials>[^/?]*)@)?(?<hosts>[^/?]*)(?:\/(?<dbname>[^?]*))?(?:\?(?<query>.*))?$/s;
const HOST_AND_PORT = /^(?:\[(?<ipv6>[^\]]+)\]|(?<name>[^:]*))(?::(?<port>\d*))?$/;

export const urlError = (problem: string): Error => new Error(`DATABASE_URL ${problem}`);

/** It quotes nothing, because the part that cannot be read is usually a piece of the password. */
const unreadable = (): Error => urlError('cannot be read; percent-encode any / ? # or @ in its password');

/**
 * Splits a URL as libpq does: `host` and `port` are lists separated by commas, and the query overrides the rest.
 * Neither `URL` nor pg's own parser takes more than one host.
 */
export function parseUrl(url: string): UrlOptions {
  const parts = URL_PARTS.exec(url.trim())?.groups;
  if (!parts) throw unreadable();
  const [user = '', ...password] = (parts.credentials ?? '').split(':');
  const servers = (parts.hosts ?? '').split(',').map((server) => {
    const found = HOST_AND_PORT.exec(server)?.groups;
    if (!found) throw unreadable();
    return { host: unescape(found.ipv6 ?? found.name ?? ''), port: found.port ?? '' };
  });
  const query = [...new URLSearchParams(parts.query)];
  if (query.some(([name]) => !/^[\w.-]+$/.test(name))) throw unreadable();

  const options = {
    user: unescape(user),
    password: unescape(password.join(':')),
    host: servers.map(({ host }) => host).join(','),
    port: servers.map(({ port }) => port).join(','),
    dbname: unescape(parts.dbname ?? ''),
    ...Object.fromEntries(query),
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== ''));
}
