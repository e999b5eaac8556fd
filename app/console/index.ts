import { csrfSync } from 'csrf-sync';
import { Router, urlencoded, type RequestHandler } from 'express';
import { pageHeaders } from '../http/headers';
import { LIMITS } from '../imports/limits';
import { AppError } from '../messages/errors';
import type { Services } from '../services';
import { assetRoutes } from './assets';
import { errorPages } from './errors';
import { pageLocals } from './locals';
import { signInRoutes } from './pages/sign-in';
import { sectionRoutes } from './sections';
import { requireUser, sessions } from './session';
import { readUpToFile } from './upload';

const noStore: RequestHandler = (_request, response, next) => {
  response.set('Cache-Control', 'no-store');
  next();
};

export function consoleRoutes(services: Services): Router {
  const { csrfSynchronisedProtection: requireCsrfToken } = csrfSync({
    getTokenFromRequest: (request) => (request.body as { _csrf?: string } | undefined)?._csrf,
    errorConfig: { code: 'EBADCSRFTOKEN' },
  });
  return Router()
    .use(pageHeaders)
    .use(pageLocals(services))
    .use('/assets', assetRoutes())
    .use(noStore, sessions(services))
    .use(urlencoded({ extended: false, limit: '64kb', parameterLimit: LIMITS.columns + 20 }), readUpToFile)
    .use(requireCsrfToken)
    .use(signInRoutes(services))
    .use(requireUser(services), sectionRoutes(services))
    .use((_request, _response, next) => next(new AppError('notFound')))
    .use(errorPages(services.logger));
}
