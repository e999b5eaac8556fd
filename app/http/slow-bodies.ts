import type { RequestHandler } from 'express';

const BODY_WITHIN_MS = 10_000;

/**
 * The server's own request timeout is long, for the sake of large uploads. This cuts it short for every caller who has
 * not authenticated, which routes show by setting `response.locals.actor`.
 */
export const cutOffSlowBodies: RequestHandler = (request, response, next) => {
  if ('content-length' in request.headers || 'transfer-encoding' in request.headers) {
    const timer = setTimeout(() => {
      if (!request.complete && !('actor' in response.locals)) request.socket.destroy();
    }, BODY_WITHIN_MS).unref();
    request.once('end', () => clearTimeout(timer));
  }
  next();
};
