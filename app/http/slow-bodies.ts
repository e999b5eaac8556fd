import type { RequestHandler } from 'express';

const BODY_WITHIN_MS = 10_000;

/**
 * The server gives a request many minutes, for the sake of large uploads. Only a caller who has proved who they are,
 * and so has an `actor`, gets that long to send a body.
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
