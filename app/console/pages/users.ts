import { Router, type Request, type Response } from 'express';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { Host, LpuIndex } from '../../registry/lpus/lpu';
import type { Services } from '../../services';
import { limitOf, ROLES, type Role, type User, type UserSettings } from '../../staff/user';
import type { NewUser } from '../../staff/users';
import { creation } from '../creation';
import { unchangedSinceOpened, type StoredValues } from '../edit-conflicts';
import { checkbox, NOT_LISTED, password, required } from '../fields';
import { readForm, submission } from '../form';
import { found, type Page } from '../page';
import { idIn } from '../urls';
import { defineView } from '../view';
import { HOSTS_FIELD, hostsText, readHosts, shownHosts } from './host-limit';

const RIGHTS = [required('role').isIn(ROLES).withMessage(NOT_LISTED), checkbox('totp_required'), HOSTS_FIELD];

const renderList = defineView<{ users: { member: User; hosts: Host[] | undefined }[] }>('users/list');
const renderNew = defineView<{ roles: readonly Role[] }>('users/new');
const renderUser = defineView<{ member: User; stored: StoredValues; isSelf: boolean; roles: readonly Role[] }>(
  'users/show',
);

function storedValues(lpus: LpuIndex, { role, enabled, totp_required, host_ids }: User): StoredValues {
  return { role, enabled, totp_required, hosts: hostsText(lpus, host_ids) };
}

export function userRoutes({ formSubmissions, lpus, signIn, users }: Services): Router {
  const load = async (request: Request): Promise<User> => found(await users.get(idIn(request)));

  /** A reset asks for no password, so on oneself it would give the account to anyone who finds the session open. */
  async function loadOther(request: Request, response: Response): Promise<User> {
    const member = await load(request);
    if (member.id === response.locals.user.id) throw new InputError(message('user.ownCredentials'));
    return member;
  }

  const listPage: Page = async (_request, response) => {
    const index = await lpus.load();
    const listed = (await users.list()).map((member) => ({ member, hosts: shownHosts(index, limitOf(member)) }));
    renderList(response, 'menu.users', { users: listed });
  };

  const newPage: Page = (_request, response) => renderNew(response, 'user.new', { roles: ROLES });

  const userPage: Page = async (request, response) => {
    const member = await load(request);
    renderUser(
      response,
      { name: member.login },
      {
        member,
        stored: storedValues(await lpus.load(), member),
        isSelf: member.id === response.locals.user.id,
        roles: ROLES,
      },
    );
  };

  const add = creation(formSubmissions, newPage, async (_request, response) => {
    const { hosts, ...user } = await readForm<NewUser & { hosts?: string }>(response, [
      required('login'),
      password('password'),
      ...RIGHTS,
    ]);
    await users.add(response.locals.actor, { ...user, host_ids: readHosts(await lpus.load(), hosts, null) });
    return ['/admin/users', 'user.added'];
  });

  const change = submission(userPage, async (request, response) => {
    const { id, host_ids } = await load(request);
    const index = await lpus.load();
    const { hosts, ...form } = await readForm<Omit<UserSettings, 'host_ids'> & { hosts?: string }>(response, [
      ...RIGHTS,
      checkbox('enabled'),
    ]);
    const settings = { ...form, host_ids: readHosts(index, hosts, host_ids) };
    const check = unchangedSinceOpened(response, (user: User) => storedValues(index, user));
    await users.change(response.locals.actor, id, settings, check);
    return [`/admin/users/${id}`, 'saved'];
  });

  const resetPassword = submission(userPage, async (request, response) => {
    const { id, login } = await loadOther(request, response);
    const form = await readForm<{ password: string }>(response, [password('password')]);
    await users.setPassword(response.locals.actor, id, form.password);
    await signIn.forgetFailures(login);
    return [`/admin/users/${id}`, 'user.passwordReset'];
  });

  const resetCodes = submission(userPage, async (request, response) => {
    const { id } = await loadOther(request, response);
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
