import { Router, type Request } from 'express';
import type { Services } from '../../services';
import { ROLES, type User } from '../../staff/user';
import { found } from '../errors';
import { checkbox, oneOf, password, required, text } from '../fields';
import { readForm, submission } from '../form';
import { render, type Page } from '../page';
import { idIn } from '../urls';

const RIGHTS = { role: required(oneOf(ROLES)), totp_required: checkbox };

export function userRoutes({ signIn, users }: Services): Router {
  const load = async (request: Request): Promise<User> => found(await users.get(idIn(request)));

  const listPage: Page = async (_request, response) =>
    render(response, 'users/list', 'menu.users', { users: await users.list() });

  const newPage: Page = (_request, response) => render(response, 'users/new', 'user.new', { roles: ROLES });

  const userPage: Page = async (request, response) => {
    const member = await load(request);
    render(response, 'users/show', { name: member.login }, { member, roles: ROLES });
  };

  const add = submission(newPage, async (_request, response) => {
    await users.add(response.locals.actor, await readForm(response, { login: required(text), password, ...RIGHTS }));
    return ['/admin/users', 'user.added'];
  });

  const change = submission(userPage, async (request, response) => {
    const { id } = await load(request);
    await users.change(response.locals.actor, id, await readForm(response, { ...RIGHTS, enabled: checkbox }));
    return [`/admin/users/${id}`, 'saved'];
  });

  const resetPassword = submission(userPage, async (request, response) => {
    const { id, login } = await load(request);
    await users.setPassword(response.locals.actor, id, (await readForm(response, { password })).password);
    await signIn.forgetFailures(login);
    return [`/admin/users/${id}`, 'user.passwordReset'];
  });

  const resetCodes = submission(userPage, async (request, response) => {
    const { id } = await load(request);
    await users.setTotp(response.locals.actor, id, null);
    return [`/admin/users/${id}`, 'user.codesReset'];
  });

  const remove = submission(userPage, async (request, response) => {
    await users.remove(response.locals.actor, (await load(request)).id);
    return ['/admin/users', 'user.removed'];
  });

  return Router()
    .get('/', listPage)
    .get('/new', newPage)
    .post('/new', add)
    .get('/:id', userPage)
    .post('/:id', change)
    .post('/:id/password', resetPassword)
    .post('/:id/reset-codes', resetCodes)
    .post('/:id/remove', remove);
}
