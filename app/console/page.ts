import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import type { Request, Response } from 'express';
import type { Key, Text } from '../messages';
import { AppError } from '../messages/errors';

/** Shown once, on the page that follows a change. */
export interface Notice {
  key: Key;
  /** For the message's placeholders. */
  values?: Record<string, string | number>;
  warnings?: { label: Key; text: Text }[];
  /** Encrypted, since it waits in the session table. */
  secret?: string;
}

export type Page = (request: Request, response: Response) => Promise<void> | void;

/** A record that is not there is a page that does not exist. */
export function found<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new AppError('notFound');
  return value;
}

/** Removes the waiting notice from the session, and returns it with its secret readable. */
export function takeNotice({ req: request, locals }: Response): Notice | undefined {
  // There is no session if the database has failed.
  const notice = (request.session as Request['session'] | undefined)?.notice;
  if (!notice) return undefined;
  delete request.session.notice;
  return { ...notice, secret: notice.secret && locals.keyring.decrypt(notice.secret) };
}

function saveSession({ session }: Request): Promise<void> {
  return promisify(session.save.bind(session))();
}

export function leaveNotice(request: Request, notice: Key | Notice): Promise<void> {
  request.session.notice = typeof notice === 'string' ? { key: notice } : notice;
  return saveSession(request);
}

/** Saves the session first, because a browser follows a redirect before its response has ended. */
export async function redirect(response: Response, url: string, notice?: Key | Notice): Promise<void> {
  await (notice ? leaveNotice(response.req, notice) : saveSession(response.req));
  response.redirect(url);
}

/** Streams a spreadsheet no faster than the browser takes it. A reader who leaves is no failure. */
export async function sendCsv(response: Response, name: string, lines: AsyncIterable<string>): Promise<void> {
  response.attachment(name).type('text/csv; charset=utf-8');
  await pipeline(lines, response).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_STREAM_PREMATURE_CLOSE') throw error;
  });
}
