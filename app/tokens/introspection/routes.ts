import { Router, urlencoded, type RequestHandler } from 'express';
import { body, matchedData } from 'express-validator';
import { authenticate, basicCredentials } from '../../applications/callers';
import { sendJson } from '../../http/responses';
import { withDeadline, withTimeout } from '../../concurrency/deadline';
import type { Logger } from '../../logging/logger';
import type { Cache } from '../../concurrency/cache';
import type { ReferenceData } from '../reference-data';
import { publicKeySet } from '../keys/key';
import { MAX_FORM_KILOBYTES, oauthErrors, onlyPost, sendInvalidClient, sendInvalidRequest } from './errors';
import type { Introspector } from './introspect';

const INTROSPECTION_PATHS = ['/auth/introspect', '/api/v2/auth/introspect'];
const NO_TOKEN = 'The body must be an application/x-www-form-urlencoded form with one parameter named token.';
const ANSWER_WITHIN_MS = 4500;
/** Half of a rotation's default delay, so that a verifier's cache holds a new key before it starts to sign. */
const KEY_SET_MAX_AGE_SECONDS = 60;

/** What a service that receives our tokens calls: RFC 7662 introspection, and the key set. */
export function verifierRoutes(referenceData: Cache<ReferenceData>, introspect: Introspector, logger: Logger): Router {
  const answer: RequestHandler = async (request, response) => {
    const deadline = performance.now() + ANSWER_WITHIN_MS;
    const form = matchedData<{ token?: string; client_id?: string; client_secret?: string }>(request);
    const current = await withDeadline(referenceData.refresh(), deadline);
    const credentials = basicCredentials(request) ?? { guid: form.client_id ?? '', secret: form.client_secret ?? '' };
    const caller = authenticate(current.callers, request, credentials);
    if (!caller) sendInvalidClient(response);
    else if (form.token === undefined) sendInvalidRequest(response, 400, NO_TOKEN);
    else sendJson(response, 200, await withDeadline(introspect(caller.scope, form.token, current), deadline));
  };

  return Router()
    .post(
      INTROSPECTION_PATHS,
      urlencoded({ extended: false, limit: MAX_FORM_KILOBYTES * 1024 }),
      body(['token', 'client_id', 'client_secret']).isString().notEmpty(),
      answer,
      oauthErrors(logger),
    )
    .all(INTROSPECTION_PATHS, onlyPost)
    .get('/.well-known/jwks.json', async (_request, response) => {
      const { keys } = await withTimeout(referenceData.refresh(), ANSWER_WITHIN_MS);
      response.set('Cache-Control', `max-age=${KEY_SET_MAX_AGE_SECONDS}`).json(publicKeySet(keys, Date.now()));
    });
}
