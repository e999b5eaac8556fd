import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import type { Request, Response } from 'express';
import type { Text } from '../messages/errors';
import type { Key } from './locales';

/** Shown once, on the page that follows a change. */
export interface Notice {
  key: Key;
  warnings?: { label: Key; text: Text }[];
  /** Encrypted, since it waits in the session table. */
  secret?: string;
}

export type Page = (request: Request, response: Response) => Promise<void> | void;

/** The title is a key of the locales, or something's own name. */
export function render(response: Response, view: string, title: Key | { name: string }, data: object = {}): void {
  const heading = typeof title === 'string' ? response.locals.t(title) : title.name;
  response.render('layout', { ...data, view, title: heading });
}

/** Saves the session first, because a browser follows a redirect before its response has ended. */
export async function redirect(response: Response, url: string, notice?: Notice): Promise<void> {
  const { session } = response.req;
  if (notice) session.notice = notice;
  await promisify(session.save.bind(session))();
  response.redirect(url);
}

/** Streams a spreadsheet no faster than the browser takes it. A reader who leaves is no failure. */
export async function sendCsv(response: Response, name: string, lines: AsyncIterable<string>): Promise<void> {
  response.attachment(name).type('text/csv; charset=utf-8');
  await pipeline(lines, response).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_STREAM_PREMATURE_CLOSE') throw error;
  });
}
