import type { ErrorRequestHandler } from 'express';
import { isTimeout } from '../../db/sql';
import { clientErrorStatus } from '../http/responses';
import type { Logger } from '../logging/logger';
import { AppError, errorCode, type ErrorKind } from '../messages/errors';
import { defineView } from './view';

type ErrorPage = ErrorKind | 'staleForm' | 'failed' | 'tooSlow';

const STATUSES: Record<ErrorPage, number> = {
  badRequest: 400,
  staleForm: 403,
  forbidden: 403,
  notFound: 404,
  failed: 500,
  overloaded: 503,
  tooSlow: 503,
};

const renderError = defineView<{ kind: ErrorPage; requestId: string }>('error');

function pageFor(error: unknown): ErrorPage {
  if (error instanceof AppError) return error.kind;
  if (errorCode(error) === 'EBADCSRFTOKEN') return 'staleForm';
  if (isTimeout(error)) return 'tooSlow';
  return clientErrorStatus(error) ? 'badRequest' : 'failed';
}

export function errorPages(logger: Logger): ErrorRequestHandler {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Express knows an error handler by its four parameters.
  return (err: unknown, _request, response, _next) => {
    const kind = pageFor(err);
    const { requestId } = response.locals;
    if (STATUSES[kind] >= 500) logger.error({ err, requestId }, 'page failed');
    // A download that is cut off must not look whole.
    if (response.headersSent) response.destroy();
    else renderError(response.status(clientErrorStatus(err) ?? STATUSES[kind]), `error.${kind}`, { kind, requestId });
  };
}
