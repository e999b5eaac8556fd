import cors from 'cors';
import type { RequestHandler } from 'express';

const PREFLIGHT_CACHE_SECONDS = 600;

/** Lets pages of the listed origins call a token route and read any answer, a refusal too. Cookies are never allowed. */
export function allowOrigins(origins: readonly string[]): RequestHandler {
  const allow = cors({
    origin: true,
    methods: 'GET',
    // With no list of allowed headers, those that the page asks for are allowed: HTTP libraries add their own.
    exposedHeaders: ['Retry-After', 'X-Request-Id'],
    maxAge: PREFLIGHT_CACHE_SECONDS,
  });
  return (request, response, next) => {
    response.locals.routeName = '/auth/:lpuId/token';
    response.vary('Origin');
    if (origins.includes(request.get('Origin') ?? '')) allow(request, response, next);
    else next();
  };
}
