import { Router, type RequestHandler } from 'express';
import { AppError } from '../messages/errors';
import type { Services } from '../services';
import { ROLES, type Role } from '../staff/user';
import { accessCsvRoutes, accessRoutes } from './pages/access';
import { accountRoutes } from './pages/account';
import { applicationRoutes } from './pages/applications';
import { cardRoutes } from './pages/cards';
import { correctionRoutes } from './pages/corrections';
import { cutoverRoutes } from './pages/cutover';
import { duplicateRoutes } from './pages/duplicates';
import { explainRoutes } from './pages/explain';
import { historyRoutes } from './pages/history';
import { historyCsvRoutes } from './pages/history/csv';
import { importRoutes } from './pages/imports';
import { keyRoutes } from './pages/keys';
import { lockoutRoutes } from './pages/lockouts';
import { loginRoutes } from './pages/logins';
import { loginsCsvRoutes } from './pages/logins/csv';
import { lpuRoutes } from './pages/lpus';
import { overviewRoutes } from './pages/overview';
import { sourceRoutes } from './pages/sources';
import { staffLogRoutes } from './pages/staff-log';
import { userRoutes } from './pages/users';
import { verifyRoutes } from './pages/verify';

interface Section {
  path: string;
  roles: readonly Role[];
  routes: (services: Services) => Router;
  /** The heading under which the menu lists it. */
  group?: 'registry' | 'audit' | 'settings';
}

const ADMINS = ['admin'] as const;
const CLERKS = ['admin', 'registrar'] as const;
const AUDITORS = ['admin', 'auditor'] as const;

/** Who may go where. Every route for a signed-in user is mounted from here, and a role's first section is its home. */
export const SECTIONS: readonly Section[] = [
  { path: '/', roles: AUDITORS, routes: overviewRoutes, group: 'audit' },
  { path: '/history', roles: AUDITORS, routes: historyRoutes, group: 'audit' },
  { path: '/history.csv', roles: AUDITORS, routes: historyCsvRoutes },
  { path: '/logins', roles: AUDITORS, routes: loginRoutes, group: 'audit' },
  { path: '/logins.csv', roles: AUDITORS, routes: loginsCsvRoutes },
  { path: '/access', roles: AUDITORS, routes: accessRoutes, group: 'audit' },
  { path: '/access.csv', roles: AUDITORS, routes: accessCsvRoutes },
  { path: '/staff-log', roles: AUDITORS, routes: staffLogRoutes, group: 'audit' },
  { path: '/verify', roles: AUDITORS, routes: verifyRoutes, group: 'audit' },
  { path: '/cards', roles: CLERKS, routes: cardRoutes, group: 'registry' },
  { path: '/explain', roles: CLERKS, routes: explainRoutes, group: 'registry' },
  { path: '/duplicates', roles: CLERKS, routes: duplicateRoutes, group: 'registry' },
  { path: '/corrections', roles: CLERKS, routes: correctionRoutes, group: 'registry' },
  { path: '/locks', roles: CLERKS, routes: lockoutRoutes, group: 'registry' },
  { path: '/imports', roles: ADMINS, routes: importRoutes, group: 'registry' },
  { path: '/sources', roles: ADMINS, routes: sourceRoutes, group: 'registry' },
  { path: '/applications', roles: ADMINS, routes: applicationRoutes, group: 'settings' },
  { path: '/lpus', roles: ADMINS, routes: lpuRoutes, group: 'settings' },
  { path: '/keys', roles: ADMINS, routes: keyRoutes, group: 'settings' },
  { path: '/cutover', roles: ADMINS, routes: cutoverRoutes, group: 'settings' },
  { path: '/users', roles: ADMINS, routes: userRoutes, group: 'settings' },
  { path: '/account', roles: ROLES, routes: accountRoutes },
];

const urlOf = ({ path }: Section): string => (path === '/' ? '/admin' : `/admin${path}`);
const sectionsOf = (role: Role): Section[] => SECTIONS.filter(({ roles }) => roles.includes(role));

const navigation: RequestHandler = (_request, response, next) => {
  const { login, role } = response.locals.user;
  const open = sectionsOf(role);
  response.locals.navigation = {
    login,
    paths: open.map((section) => section.path),
    menu: open.flatMap((section) =>
      section.group ? { url: urlOf(section), group: section.group, name: section.path.slice(1) || 'overview' } : [],
    ),
  };
  next();
};

/** The overview is mounted at `/`, so every other section's request passes through its guard first. */
function guard(section: Section): RequestHandler {
  return (request, response, next) => {
    const { role } = response.locals.user;
    const [home] = sectionsOf(role);
    if (section.path === '/' && request.path !== '/') {
      next();
    } else if (section.roles.includes(role)) {
      response.locals.sectionUrl = urlOf(section);
      next();
    } else if (section.path === '/' && home) {
      response.redirect(urlOf(home));
    } else {
      next(new AppError('forbidden'));
    }
  };
}

export function sectionRoutes(services: Services): Router {
  const router = Router().use(navigation);
  for (const section of SECTIONS) router.use(section.path, guard(section), section.routes(services));
  return router;
}
