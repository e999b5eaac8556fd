import { Router, urlencoded, type Request, type Response } from 'express';
import { body, matchedData } from 'express-validator';
import { authenticate, basicCredentials } from '../../applications/callers';
import { sendJson } from '../../http/responses';
import { withTimeout } from '../../concurrency/deadline';
import type { Logger } from '../../logging/logger';
import type { Cache } from '../../concurrency/cache';
import type { ReferenceData } from '../reference-data';
import { publicKeySet } from '../keys/key';
import { introspect } from './introspect';
import type { TokenStatuses } from './token-status';

const ANSWER_WITHIN_MS = 4500;
/** Half of a rotation's default delay, so that a cache has a new key before that signs. */
const KEY_SET_MAX_AGE_SECONDS = 60;

/** What a service that receives our tokens calls: RFC 7662 introspection, and the key set. */
export function verifierRoutes(referenceData: Cache<ReferenceData>, statuses: TokenStatuses, logger: Logger): Router {
  async function answer(request: Request): Promise<[status: number, body: object]> {
    const form = matchedData<{ token?: string; client_id?: string; client_secret?: string }>(request);
    const { callers, keys } = await referenceData.refresh();
    const credentials = basicCredentials(request) ?? { guid: form.client_id ?? '', secret: form.client_secret ?? '' };
    if (!authenticate(callers, request, credentials)) return [401, { error: 'invalid_client' }];
    if (form.token === undefined) {
      return [400, { error: 'invalid_request', error_description: 'The form must hold one parameter named token.' }];
    }
    return [200, await introspect(form.token, keys, statuses)];
  }

  return Router()
    .post(
      ['/auth/introspect', '/api/v2/auth/introspect'],
      urlencoded({ extended: false, limit: '16kb' }),
      body(['token', 'client_id', 'client_secret']).isString().notEmpty(),
      async (request: Request, response: Response) => {
        const [status, json] = await withTimeout(answer(request), ANSWER_WITHIN_MS).catch((err: unknown) => {
          logger.error({ err, requestId: response.locals.requestId }, 'could not introspect a token');
          return [500, { error: 'server_error' }] as const;
        });
        if (status === 401) response.setHeader('WWW-Authenticate', 'Basic realm="lpu-auth"');
        sendJson(response, status, json);
      },
    )
    .get('/.well-known/jwks.json', async (_request, response) => {
      const { keys } = await withTimeout(referenceData.refresh(), ANSWER_WITHIN_MS);
      response.set('Cache-Control', `max-age=${KEY_SET_MAX_AGE_SECONDS}`).json(publicKeySet(keys, Date.now()));
    });
}
