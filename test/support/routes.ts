import { Router } from 'express';
import { consoleRoutes } from '../../app/console';

/** Express keeps a mount path only inside a matcher, so it is noted as the routers are built. */
function buildNotingMounts(build, mounts) {
  const { use } = Router.prototype;
  Router.prototype.use = function (...given) {
    if (typeof given[0] === 'string') for (const handler of given.slice(1)) mounts.set(handler, given[0]);
    return use.apply(this, given);
  };
  try {
    return build();
  } finally {
    Router.prototype.use = use;
  }
}

/** Every route of the console, as `{ method, path }`, with parameters such as `:guid` left in the path. */
export function everyConsoleRoute(services) {
  const mounts = new Map();
  const routesOf = (router, prefix) =>
    router.stack.flatMap(({ route, handle }) => {
      if (!route) return handle.stack ? routesOf(handle, prefix + (mounts.get(handle) ?? '')) : [];
      const path = (prefix + route.path).replace(/\/+/g, '/').replace(/\/$/, '');
      return Object.keys(route.methods).map((method) => ({ method, path }));
    });
  return routesOf(
    buildNotingMounts(() => consoleRoutes(services), mounts),
    '/admin',
  );
}
