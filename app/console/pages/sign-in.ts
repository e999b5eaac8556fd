import { promisify } from 'node:util';
import { Router, type Request } from 'express';
import { callerAddress } from '../../http/address';
import type { Services } from '../../services';
import type { User } from '../../staff/user';
import { userEvent } from '../../staff/users';
import { PageError } from '../errors';
import { password, required, text } from '../fields';
import { readForm, submission, type Done } from '../form';
import { render, type Page } from '../page';
import { actorOf, beginSession, SESSION_COOKIE, sessionUser } from '../session';
import { NEW_PASSWORD, repeatedPassword } from './new-password';

/** The pages that a stranger may open. */
export function signInRoutes({ signIn, staffLog, users }: Services): Router {
  async function enter(request: Request, user: User): Promise<Done> {
    await signIn.complete(user, callerAddress(request));
    await beginSession(request, user, 'complete');
    const { returnTo = '/admin' } = request.session;
    delete request.session.returnTo;
    return [returnTo];
  }

  async function setupSecret(request: Request): Promise<string> {
    const { token } = request.query;
    if (typeof token !== 'string' || !(await users.isSetupOpen(token))) throw new PageError('notFound');
    return token;
  }

  const loginPage: Page = (_request, response) => render(response, 'sign-in/login', 'signIn');

  const codePage: Page = async (request, response) => {
    if (await sessionUser(request, users, 'password')) render(response, 'sign-in/code', 'signIn.code');
    else response.redirect('/admin/login');
  };

  const setupPage: Page = async (request, response) =>
    render(response, 'sign-in/setup', 'setup', { token: await setupSecret(request) });

  const checkPassword = submission(loginPage, async (request, response) => {
    const form = await readForm(response, { login: required(text), password });
    const user = await signIn.checkPassword(form.login, form.password, callerAddress(request));
    if (user.totp_secret === null) return enter(request, user);
    await beginSession(request, user, 'password');
    return ['/admin/code'];
  });

  const checkCode = submission(codePage, async (request, response) => {
    const user = await sessionUser(request, users, 'password');
    if (!user) return ['/admin/login'];
    const { code } = await readForm(response, { code: required(text) });
    await signIn.checkCode(user, code, callerAddress(request));
    return enter(request, user);
  });

  const setUp = submission(setupPage, async (request, response) => {
    const secret = await setupSecret(request);
    const form = await readForm(response, { login: required(text), ...NEW_PASSWORD });
    const actor = actorOf(request, form.login);
    return enter(
      request,
      await users.completeSetup(actor, secret, { login: form.login, password: repeatedPassword(form) }),
    );
  });

  const signOut: Page = async (request, response) => {
    const user = await sessionUser(request, users, 'complete');
    await promisify(request.session.destroy.bind(request.session))();
    if (user) {
      const actor = actorOf(request, user.login);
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
