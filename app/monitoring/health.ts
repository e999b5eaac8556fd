import { Router } from 'express';
import { sendJson } from '../http/responses';
import { withTimeout } from '../concurrency/deadline';

const READY_WITHIN_MS = 2000;

/** The service is ready if `probe` resolves in time, which it should when a token could be issued. */
export function healthRoutes(probe: () => Promise<unknown>): Router {
  return Router()
    .get('/health/live', (_request, response) => sendJson(response, 200, { status: 'live' }))
    .get('/health/ready', async (_request, response) => {
      await withTimeout(probe(), READY_WITHIN_MS).then(
        () => sendJson(response, 200, { status: 'ready' }),
        () => sendJson(response, 503, { status: 'unavailable' }),
      );
    });
}
