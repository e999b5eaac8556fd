import { Router, static as staticFiles, type ErrorRequestHandler } from 'express';
import { PUBLIC_FOLDER } from '../config/package-files';
import { clientErrorStatus } from '../http/responses';

/** A missing file, a range past the end or a failed `If-Match` gets its status alone, and nothing that may be cached. */
const bareStatus: ErrorRequestHandler = (error: unknown, _request, response, next) => {
  const status = clientErrorStatus(error);
  if (status === undefined || response.headersSent) next(error);
  else response.set('Cache-Control', 'no-store').sendStatus(status);
};

/** Style sheets and the icon. They need no session. */
export function assetRoutes(): Router {
  const files = staticFiles(PUBLIC_FOLDER, { index: false, redirect: false, fallthrough: false, maxAge: '1h' });
  return Router().use(files, bareStatus);
}
