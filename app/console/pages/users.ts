import { Router, type Request } from 'express';
import type { Services } from '../../services';
import { ROLES, type Role, type User, type UserSettings } from '../../staff/user';
import type { NewUser } from '../../staff/users';
import { checkbox, NOT_LISTED, password, required } from '../fields';
import { readForm, submission } from '../form';
import { found, type Page } from '../page';
import { idIn } from '../urls';
import { defineView } from '../view';

const RIGHTS = [required('role').isIn(ROLES).withMessage(NOT_LISTED), checkbox('totp_required')];

const renderList = defineView<{ users: User[] }>('users/list');
const renderNew = defineView<{ roles: readonly Role[] }>('users/new');
const renderUser = defineView<{ member: User; roles: readonly Role[] }>('users/show');

export function userRoutes({ signIn, users }: Services): Router {
  const load = async (request: Request): Promise<User> => found(await users.get(idIn(request)));

  const listPage: Page = async (_request, response) =>
    renderList(response, 'menu.users', { users: await users.list() });

  const newPage: Page = (_request, response) => renderNew(response, 'user.new', { roles: ROLES });

  const userPage: Page = async (request, response) => {
    const member = await load(request);
    renderUser(response, { name: member.login }, { member, roles: ROLES });
  };

  const add = submission(newPage, async (_request, response) => {
    const user = await readForm<NewUser>(response, [required('login'), password('password'), ...RIGHTS]);
    await users.add(response.locals.actor, user);
    return ['/admin/users', 'user.added'];
  });

  const change = submission(userPage, async (request, response) => {
    const { id } = await load(request);
    const settings = await readForm<UserSettings>(response, [...RIGHTS, checkbox('enabled')]);
    await users.change(response.locals.actor, id, settings);
    return [`/admin/users/${id}`, 'saved'];
  });

  const resetPassword = submission(userPage, async (request, response) => {
    const { id, login } = await load(request);
    const form = await readForm<{ password: string }>(response, [password('password')]);
    await users.setPassword(response.locals.actor, id, form.password);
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
