import express, { type Express } from 'express';
import { consoleRoutes } from './console';
import { liveUpdateRoutes } from './imports/live-updates';
import { OPENAPI } from './openapi';
import { jsonErrors, unknownRoute } from './http/responses';
import { apiHeaders } from './http/headers';
import { healthRoutes } from './monitoring/health';
import { metricsRoutes } from './monitoring/metrics-routes';
import { VIEWS_FOLDER } from './config/package-files';
import { trustProxySetting, warnOfUntrustedProxy } from './http/proxies';
import { requestLog } from './http/request-log';
import { cutOffSlowBodies } from './http/slow-bodies';
import type { Services } from './services';
import { ANSWER_KINDS } from './tokens/answer-kinds';
import { allowOrigins } from './tokens/cors';
import { verifierRoutes } from './tokens/introspection/routes';
import { ourResponder, TOKEN_PATH, tokenRoute } from './tokens/routes';

export function createApp(services: Services): Express {
  const { clock, config, cutover, db, logger, metrics, staffLog, tokens } = services;
  const app = express();
  app.set('trust proxy', trustProxySetting(config.trustProxy)).disable('x-powered-by').disable('etag');
  app.set('views', VIEWS_FOLDER).set('view engine', 'ejs').set('view cache', !config.reloadTemplates);

  if (config.trustProxy === undefined) app.use(warnOfUntrustedProxy(logger));
  app.use(requestLog(logger), cutOffSlowBodies, apiHeaders);
  if (config.corsOrigins.length > 0) app.all(TOKEN_PATH, allowOrigins(config.corsOrigins));
  const respond = cutover.inFrontOf(ourResponder(tokens.issue, tokens.referenceData, clock));
  app.all(TOKEN_PATH, tokenRoute(respond, metrics, config.timeZone));
  app.use(verifierRoutes(tokens.referenceData, tokens.introspect, logger));
  app.use(
    liveUpdateRoutes({ db: db.updates, staffLog, timeZone: config.timeZone, referenceData: tokens.referenceData }),
  );

  app.use(healthRoutes(() => Promise.all([db.checkWritable(), tokens.referenceData.refresh()])));
  metrics.declareAnswers(ANSWER_KINDS);
  services.sources.registerMetrics(metrics.registry);
  app.use(metricsRoutes(metrics, config.metricsToken));
  app.get('/openapi.json', (_request, response) => response.json(OPENAPI));

  app.get('/', (_request, response) => response.redirect('/admin'));
  // A pattern, because the session's cookie path is case-sensitive.
  app.use(/^\/admin(?=\/|$)/, consoleRoutes(services));

  app.use(unknownRoute, jsonErrors(logger));
  return app;
}
