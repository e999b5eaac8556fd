import type { Request } from 'express';
import { message } from '../messages';
import { optional } from './fields';
import { linkHere } from './urls';

export const PAGE_SIZE = 50;
const LAST_NUMBERED_PAGE = 200;

export interface Paged<Row> {
  rows: Row[];
  previous?: string;
  next?: string;
}

export const NO_ROWS: Paged<never> = { rows: [] };
const PAGE_NUMBERS = { min: 1, max: LAST_NUMBERED_PAGE };
export const PAGE_NUMBER = optional('page')
  .isInt(PAGE_NUMBERS)
  .withMessage(message('field.wholeNumber', PAGE_NUMBERS))
  .toInt();

/** For a `keysetPage` whose rows are named by their ids. */
export const ID_POSITIONS = ['before', 'after'].map((name) =>
  optional(name).isInt({ min: 1, max: Number.MAX_SAFE_INTEGER }).withMessage(message('field.position')).toInt(),
);

/** Pages by offset, for lists that people filter rather than read to the end. */
export async function numberedPage<Row>(
  request: Request,
  page = 1,
  read: (offset: number, limit: number) => Promise<Row[]> | Row[],
): Promise<Paged<Row>> {
  const rows = await read((page - 1) * PAGE_SIZE, PAGE_SIZE + 1);
  return {
    rows: rows.slice(0, PAGE_SIZE),
    previous: page > 1 ? linkHere(request, { page: page - 1 }) : undefined,
    next: rows.length > PAGE_SIZE && page < LAST_NUMBERED_PAGE ? linkHere(request, { page: page + 1 }) : undefined,
  };
}

/** For logs, newest first. A page is named by its neighbour's row, so it costs the same at any depth and never shifts. */
export async function keysetPage<Row, Position>(
  request: Request,
  { before, after }: { before?: Position; after?: Position },
  read: (slice: { order: 'asc' | 'desc'; past?: Position; limit: number }) => Promise<Row[]>,
  nameOf: (row: Row) => string | number,
): Promise<Paged<Row>> {
  const back = after !== undefined;
  const found = await read({ order: back ? 'asc' : 'desc', past: after ?? before, limit: PAGE_SIZE + 1 });
  const more = found.length > PAGE_SIZE;
  const rows = back ? found.slice(0, PAGE_SIZE).reverse() : found.slice(0, PAGE_SIZE);
  const [first, last] = [rows[0], rows.at(-1)];
  const [hasNewer, hasOlder] = back ? [more, true] : [before !== undefined, more];
  return {
    rows,
    previous: hasNewer && first ? linkHere(request, { before: undefined, after: nameOf(first) }) : undefined,
    next: hasOlder && last ? linkHere(request, { after: undefined, before: nameOf(last) }) : undefined,
  };
}
