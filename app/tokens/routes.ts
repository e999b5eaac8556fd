import type { RequestHandler } from 'express';
import { callerAddress } from '../http/address';
import { sendError, sendJson } from '../http/responses';
import type { Metrics } from '../monitoring/metrics';
import { outcomeOf } from './history-entry';
import type { Issuer } from './issue';
import { decodeComponent, queryPairs } from './request/query';
import { Refusal } from './refusals';
import { readRequest } from './request';

/**
 * It has no capture group for Express to decode, so a missing or badly escaped `lpuId` reaches the handler, and gets
 * the vendor's refusal and a history row like any other wrong one. Doubled slashes count as one.
 */
export const TOKEN_PATH = /^\/+(?:api\/+v2\/+)?auth\/+(?:[^/]+\/+)?token\/*$/i;

function lpuIdIn(path: string): string | undefined {
  const lpuId = decodeComponent(/auth\/+([^/]+)\/+token/i.exec(path)?.[1] ?? '');
  return lpuId.toLowerCase() === 'cod' ? undefined : lpuId;
}

export function tokenRoute(issue: Issuer, metrics: Metrics, zone: string): RequestHandler {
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
    const answer = await issue(readRequest(envelope, queryPairs(request.url), zone));

    const refusal = answer instanceof Refusal ? answer : undefined;
    response.locals.reason = refusal?.reason;
    metrics.countAnswer(outcomeOf(refusal), refusal?.reason ?? null, (performance.now() - started) / 1000);
    if (refusal?.details.retryAfterSeconds) response.setHeader('Retry-After', refusal.details.retryAfterSeconds);
    sendJson(response, refusal?.body.code ?? 200, refusal?.body ?? answer);
  };
}
