import type { Request } from 'express';
import { parseGuid, type Guid } from '../identifiers/guid';
import { valid } from '../identifiers/parsed';
import { found } from './page';

type Query = Record<string, string | number | null | undefined>;

/** Leaves out empty parameters. */
export function link(path: string, query: Query = {}): string {
  const filled = Object.entries(query).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return filled.length > 0 ? `${path}?${new URLSearchParams(filled as [string, string][]).toString()}` : path;
}

/** The current page with some parameters changed, or another page with the same parameters. */
export function linkHere(request: Request, changes: Query, path = request.originalUrl.split('?')[0] ?? ''): string {
  const kept = Object.entries(request.query).filter(([, value]) => typeof value === 'string');
  return link(path, { ...(Object.fromEntries(kept) as Query), lang: undefined, ...changes });
}

/** An id that no row could have is a page that does not exist. */
export function idIn(request: Request, name = 'id', maxDigits = 9): number {
  const text = String(request.params[name]);
  return found(/^\d+$/.test(text) && text.length <= maxDigits ? Number(text) : undefined);
}

export function guidIn(request: Request): Guid {
  return found(valid(parseGuid(String(request.params.guid))));
}
