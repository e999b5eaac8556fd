import type { ErrorRequestHandler } from 'express';
import { isTimeout } from '../../db/sql';
import { clientErrorStatus } from '../http/responses';
import { errorCode } from '../messages/errors';
import type { Logger } from '../logging/logger';
import { render } from './page';

const STATUSES = { badRequest: 400, staleForm: 403, forbidden: 403, notFound: 404, failed: 500, tooSlow: 503 };
type Kind = keyof typeof STATUSES;

export class PageError extends Error {
  constructor(readonly kind: Kind) {
    super(kind);
  }
}

export function found<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new PageError('notFound');
  return value;
}

function kindOf(error: unknown): Kind {
  if (error instanceof PageError) return error.kind;
  if (errorCode(error) === 'EBADCSRFTOKEN') return 'staleForm';
  if (isTimeout(error)) return 'tooSlow';
  return clientErrorStatus(error) ? 'badRequest' : 'failed';
}

export function errorPages(logger: Logger): ErrorRequestHandler {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Express knows an error handler by its four parameters.
  return (err: unknown, _request, response, _next) => {
    const kind = kindOf(err);
    if (STATUSES[kind] >= 500) logger.error({ err, requestId: response.locals.requestId }, 'page failed');
    // A download that is cut off must not look whole.
    if (response.headersSent) response.destroy();
    else render(response.status(clientErrorStatus(err) ?? STATUSES[kind]), 'error', `error.${kind}`, { kind });
  };
}
