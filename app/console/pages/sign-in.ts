import { promisify } from 'node:util';
import { Router, type Request } from 'express';
import { callerAddress } from '../../http/address';
import { AppError } from '../../messages/errors';
import type { Services } from '../../services';
import type { User } from '../../staff/user';
import { userEvent } from '../../staff/users';
import { password, required } from '../fields';
import { readForm, submission, type NextPage } from '../form';
import type { Page } from '../page';
import { actorOf, beginSession, SESSION_COOKIE, sessionUser } from '../session';
import { defineView } from '../view';
import { NEW_PASSWORD } from './new-password';

interface Credentials {
  login: string;
  password: string;
}

const renderLogin = defineView('sign-in/login');
const renderCode = defineView('sign-in/code');
const renderSetup = defineView<{ token: string }>('sign-in/setup');

/** The pages that need no sign-in. */
export function signInRoutes({ keyring, signIn, staffLog, users }: Services): Router {
  async function enter(request: Request, user: User): Promise<NextPage> {
    await signIn.complete(user, callerAddress(request));
    await beginSession(request, user, 'complete');
    const { encryptedReturnUrl } = request.session;
    delete request.session.encryptedReturnUrl;
    return [encryptedReturnUrl ? keyring.decrypt(encryptedReturnUrl) : '/admin'];
  }

  async function setupSecret(request: Request): Promise<string> {
    const { token } = request.query;
    if (typeof token !== 'string' || !(await users.isSetupOpen(token))) throw new AppError('notFound');
    return token;
  }

  const loginPage: Page = (_request, response) => renderLogin(response, 'signIn', {});

  const codePage: Page = async (request, response) => {
    if (await sessionUser(request, users, 'password')) renderCode(response, 'signIn.code', {});
    else response.redirect('/admin/login');
  };

  const setupPage: Page = async (request, response) =>
    renderSetup(response, 'setup', { token: await setupSecret(request) });

  const checkPassword = submission(loginPage, async (request, response) => {
    const form = await readForm<Credentials>(response, [required('login'), password('password')]);
    const user = await signIn.checkPassword(form.login, form.password, callerAddress(request));
    if (!user.totp_enabled) return enter(request, user);
    await beginSession(request, user, 'password');
    return ['/admin/code'];
  });

  const checkCode = submission(codePage, async (request, response) => {
    const user = await sessionUser(request, users, 'password');
    if (!user) return ['/admin/login'];
    const { code } = await readForm<{ code: string }>(response, [required('code')]);
    await signIn.checkCode(user, code, callerAddress(request));
    return enter(request, user);
  });

  const setUp = submission(setupPage, async (request, response) => {
    const secret = await setupSecret(request);
    const form = await readForm<Credentials>(response, [required('login'), ...NEW_PASSWORD]);
    const actor = actorOf(request, form.login);
    return enter(request, await users.completeSetup(actor, secret, { login: form.login, password: form.password }));
  });

  const signOut: Page = async (request, response) => {
    const user = await sessionUser(request, users, 'complete');
    await promisify(request.session.destroy.bind(request.session))();
    if (user) {
      const actor = { ...actorOf(request, user.login), lpuIds: (await users.scopeOf(user)).lpuIds };
      await staffLog.note(actor, userEvent('session.sign_out', user));
    }
    response.clearCookie(SESSION_COOKIE, { path: '/admin' }).redirect('/admin/login');
  };

  return Router()
    .get('/login', loginPage)
    .post('/login', checkPassword)
    .get('/code', codePage)
    .post('/code', checkCode)
    .get('/setup', setupPage)
    .post('/setup', setUp)
    .post('/logout', signOut);
}
