import type { RequestHandler, Response } from 'express';
import type { Cache } from '../concurrency/cache';
import { callerAddress } from '../http/address';
import { sendError, sendJson } from '../http/responses';
import type { Metrics } from '../monitoring/metrics';
import type { Clock } from '../time/clock';
import { outcomeOf } from './history-entry';
import type { Issuer } from './issue';
import { DEFAULT_LAYOUT, fillIn } from './layout/layout';
import type { ReferenceData } from './reference-data';
import { decodeComponent, queryPairs } from './request/query';
import { Refusal } from './refusals';
import { readRequest, type TokenRequest } from './request';

/**
 * It has no capture group for Express to decode, so a missing or badly escaped `lpuId` reaches the handler, and gets
 * the vendor's refusal and a history row like any other wrong one. Doubled slashes count as one.
 */
export const TOKEN_PATH = /^\/+(?:api\/+v2\/+)?auth\/+(?:[^/]+\/+)?token\/*$/i;

/** Sends the answer, and returns what the log and the metrics say of it. */
export type Responder = (
  asked: TokenRequest,
  response: Response,
) => Promise<{ outcome: string; reason: string | null }>;

function lpuIdIn(path: string): string | undefined {
  const lpuId = decodeComponent(/auth\/+([^/]+)\/+token/i.exec(path)?.[1] ?? '');
  return lpuId.toLowerCase() === 'cod' ? undefined : lpuId;
}

/** It uses the layout that this node last saw, since it may be refusing because the database is down. */
export function sendRefusal(response: Response, refusal: Refusal, cache: Cache<ReferenceData>, clock: Clock): void {
  const { code: status, message_code: code, message, type } = refusal.body;
  const layout = cache.latest()?.layouts[0] ?? DEFAULT_LAYOUT;
  if (refusal.details.retryAfterSeconds) response.setHeader('Retry-After', refusal.details.retryAfterSeconds);
  sendJson(response, status, fillIn(layout.refusal, { status, code, message, type }, clock));
}

export function ourResponder(issue: Issuer, cache: Cache<ReferenceData>, clock: Clock): Responder {
  return async (asked, response) => {
    const answer = await issue(asked);
    const refusal = answer instanceof Refusal ? answer : undefined;
    if (refusal) sendRefusal(response, refusal, cache, clock);
    else sendJson(response, 200, answer);
    return { outcome: outcomeOf(refusal), reason: refusal?.reason ?? null };
  };
}

export function tokenRoute(respond: Responder, metrics: Metrics, zone: string): RequestHandler {
  return async (request, response) => {
    const started = performance.now();
    const lpuId = lpuIdIn(request.path);
    response.locals.routeName = lpuId === undefined ? '/auth/cod/token' : '/auth/:lpuId/token';
    if (request.method !== 'GET') {
      sendError(response.setHeader('Allow', 'GET'), 405, 'Токен выдаётся только методом GET.');
      return;
    }

    const envelope = {
      id: response.locals.requestId,
      lpuId,
      application: request.get('ClientApplication'),
      secret: request.get('ClientSecret'),
      address: callerAddress(request),
    };
    const { outcome, reason } = await respond(readRequest(envelope, queryPairs(request.url), zone), response);
    response.locals.reason = reason ?? undefined;
    metrics.countAnswer(outcome, reason, (performance.now() - started) / 1000);
  };
}
