import { Router, type Request } from 'express';
import { collectDefaultMetrics } from 'prom-client';
import { hashSecret, secretMatches } from '../crypto/secrets';
import { callerAddress, isLoopback } from '../http/address';
import { isForwarded } from '../http/proxies';
import { sendError } from '../http/responses';
import type { Metrics } from './metrics';

/** The name of an authentication scheme is case-insensitive (RFC 9110, section 11.1). */
function bearerToken(request: Request): string {
  return /^bearer +(.*)$/i.exec(request.get('Authorization') ?? '')?.[1] ?? '';
}

/** With a token set, only its holder may read. Without one, only this machine, and not through a proxy on it. */
function mayRead(request: Request, token: string | undefined): boolean {
  if (token !== undefined) return secretMatches(bearerToken(request), hashSecret(token));
  return !isForwarded(request) && isLoopback(callerAddress(request));
}

export function metricsRoutes({ registry }: Metrics, token: string | undefined): Router {
  collectDefaultMetrics({ register: registry });
  return Router().get('/metrics', async (request, response) => {
    if (mayRead(request, token)) response.type(registry.contentType).send(await registry.metrics());
    else sendError(response, 403, 'Метрики доступны только с этой машины или по METRICS_TOKEN.');
  });
}
