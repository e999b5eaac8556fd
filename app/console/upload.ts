import type { Readable } from 'node:stream';
import busboy from 'busboy';
import type { RequestHandler } from 'express';
import { AppError } from '../messages/errors';

declare module 'express-serve-static-core' {
  interface Locals {
    upload?: { name: string; content: Readable };
  }
}

/**
 * Reads a multipart form as far as its file, which is left unread. So the CSRF token and the role are checked before
 * anything is stored, and the file is never held in memory. A form must put its file last.
 */
export const readUpToFile: RequestHandler = async (request, response, next) => {
  if (request.is('multipart/form-data')) {
    const fields = new Map<string, string>();
    await new Promise<void>((resolve, reject) => {
      const limits = { fields: 20, fieldSize: 1024, files: 1 };
      const parser = busboy({ headers: request.headers, defParamCharset: 'utf8', limits });
      parser.on('field', (name, value) => fields.set(name, value));
      parser.on('file', (_field, content, { filename }) => {
        // A reader of the file gets its errors. This keeps one from ending the process if the file is never read.
        content.on('error', () => undefined);
        if (filename) response.locals.upload = { name: filename, content };
        resolve();
      });
      parser.on('close', resolve).on('error', reject);
      response.once('close', () => {
        request.unpipe(parser).resume();
        parser.destroy(new Error('the upload was cut short'));
      });
      request.pipe(parser);
    }).catch(() => {
      throw new AppError('badRequest');
    });
    request.body = Object.fromEntries(fields);
  }
  next();
};
