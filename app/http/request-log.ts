import type { Request, RequestHandler, Response } from 'express';
import type { Logger } from '../logging/logger';
import { requestIdAt } from './request-id';

declare module 'express-serve-static-core' {
  interface Locals {
    requestId: string;
    /** Set by a route whose pattern would not read well in a log. */
    routeName?: string;
    /** The internal reason for a refusal. */
    reason?: string;
  }
}

/** The route's pattern and never the URL, since a caller can put a policy number anywhere in that. */
function routeOf(request: Request, response: Response): string | undefined {
  const route = request.route as { path: unknown } | undefined;
  return response.locals.routeName ?? (route && request.baseUrl + String(route.path));
}

/** Gives each request an id and a log line. */
export function requestLog(logger: Logger): RequestHandler {
  return (request, response, next) => {
    const started = performance.now();
    const requestId = requestIdAt(Date.now());
    response.locals.requestId = requestId;
    response.setHeader('X-Request-Id', requestId);
    response.on('close', () => {
      logger.info(
        {
          requestId,
          method: request.method,
          route: routeOf(request, response),
          status: response.writableFinished ? response.statusCode : 'abandoned',
          reason: response.locals.reason,
          ms: Math.round(performance.now() - started),
        },
        'request',
      );
    });
    next();
  };
}
