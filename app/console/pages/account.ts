import { Router, type Request, type Response } from 'express';
import { toString as drawQrCode } from 'qrcode';
import { callerAddress } from '../../http/address';
import { message, type Key } from '../../messages';
import { AppError, InputError } from '../../messages/errors';
import type { Services } from '../../services';
import { newTotpSecret, stepOf, totpUri } from '../../staff/totp';
import type { User } from '../../staff/user';
import { password, required } from '../fields';
import { readForm, submission, type NextPage } from '../form';
import type { Page } from '../page';
import { beginSession } from '../session';
import { defineView } from '../view';
import { NEW_PASSWORD } from './new-password';

const renderAccount = defineView<{ user: User }>('users/account');
const renderEnrolment = defineView<{
  mustEnrol: boolean;
  /** A new secret for the user to copy. It is no credential until a first code confirms it. */
  secret: string;
  qrCode: string;
}>('users/codes');

export function accountRoutes({ keyring, sessions, signIn, users }: Services): Router {
  /** A session left open at a desk must not be enough to take the account. */
  function checkOwner({ req, locals }: Response, typed: string, field: string): Promise<unknown> {
    return signIn.checkPassword(locals.user.login, typed, callerAddress(req), field);
  }

  /** The change has ended all the user's sessions. This one begins again, unless it was signed out in the meantime. */
  async function staySignedIn({ req, locals }: Response, notice: Key): Promise<NextPage> {
    if (!(await sessions.end(req.sessionID))) return ['/admin/login'];
    // The epoch is not read back, so that a reset by an administrator at the same moment still ends this session.
    await beginSession(req, { ...locals.user, session_epoch: locals.user.session_epoch + 1 }, 'complete');
    return ['/admin/account', notice];
  }

  function offeredSecret({ session }: Request): string {
    return keyring.decrypt((session.offeredSecret ??= keyring.encrypt(newTotpSecret())));
  }

  const accountPage: Page = (_request, response) => renderAccount(response, 'account', { user: response.locals.user });

  const codesPage: Page = async (request, response) => {
    const secret = offeredSecret(request);
    const { login, totp_required, totp_enabled } = response.locals.user;
    const qrCode = await drawQrCode(totpUri(secret, login), { type: 'svg' });
    renderEnrolment(response, 'codes', { mustEnrol: totp_required && !totp_enabled, secret, qrCode });
  };

  const changePassword = submission(accountPage, async (_request, response) => {
    const { actor, user } = response.locals;
    const form = await readForm<{ current: string; password: string }>(response, [
      password('current'),
      ...NEW_PASSWORD,
    ]);
    await checkOwner(response, form.current, 'current');
    await users.setPassword(actor, user.id, form.password);
    return staySignedIn(response, 'account.passwordChanged');
  });

  const turnCodesOn = submission(codesPage, async (request, response) => {
    const { actor, user } = response.locals;
    const form = await readForm<{ code: string; current: string }>(response, [required('code'), password('current')]);
    await checkOwner(response, form.current, 'current');
    const secret = offeredSecret(request);
    const step = stepOf(secret, form.code);
    if (step === undefined) throw new InputError(message('codes.wrongFirstCode'), 'code');
    await users.setTotp(actor, user.id, { secret: keyring.encrypt(secret), step });
    return staySignedIn(response, 'codes.turnedOn');
  });

  const turnCodesOff = submission(accountPage, async (_request, response) => {
    const { actor, user } = response.locals;
    if (user.totp_required) throw new AppError('forbidden');
    const { confirm } = await readForm<{ confirm: string }>(response, [password('confirm')]);
    await checkOwner(response, confirm, 'confirm');
    await users.setTotp(actor, user.id, null);
    return staySignedIn(response, 'codes.turnedOff');
  });

  return Router()
    .get('/', accountPage)
    .post('/password', changePassword)
    .get('/codes', codesPage)
    .post('/codes', turnCodesOn)
    .post('/codes/off', turnCodesOff);
}
