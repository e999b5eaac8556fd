import type { ErrorRequestHandler, RequestHandler, Response } from 'express';
import { clientErrorStatus, sendJson } from '../../http/responses';
import type { Logger } from '../../logging/logger';

export const MAX_FORM_KILOBYTES = 16;

const UNREADABLE_FORM: Partial<Record<number, string>> = {
  413: `The form is larger than ${MAX_FORM_KILOBYTES} KB, or has too many parameters.`,
  415: 'The form must be in UTF-8, and either not compressed or in gzip, deflate or br.',
};

/** An error in OAuth's shape (RFC 6749, section 5.2), which is what a client library of introspection can read. */
export function sendInvalidRequest(response: Response, status: number, description: string): void {
  sendJson(response, status, { error: 'invalid_request', error_description: description });
}

export function sendInvalidClient(response: Response): void {
  response.setHeader('WWW-Authenticate', 'Basic realm="lpu-auth"');
  sendJson(response, 401, { error: 'invalid_client' });
}

export const onlyPost: RequestHandler = (_request, response) => {
  response.setHeader('Allow', 'POST');
  sendInvalidRequest(response, 405, 'Introspection takes only POST.');
};

export function oauthErrors(logger: Logger): ErrorRequestHandler {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Express knows an error handler by its four parameters.
  return (err: unknown, _request, response, _next) => {
    const status = clientErrorStatus(err);
    if (status === undefined) {
      logger.error({ err, requestId: response.locals.requestId }, 'could not introspect a token');
      sendJson(response, 500, { error: 'server_error' });
    } else {
      sendInvalidRequest(response, status, UNREADABLE_FORM[status] ?? 'The form cannot be read.');
    }
  };
}
