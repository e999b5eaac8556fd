import { Router, type Request, type Response } from 'express';
import { toString as drawQrCode } from 'qrcode';
import { callerAddress } from '../../http/address';
import { InputError } from '../../messages/errors';
import type { Services } from '../../services';
import { newTotpSecret, stepOf, totpUri } from '../../staff/totp';
import { found, PageError } from '../errors';
import { password, required, text } from '../fields';
import { readForm, submission, type Done } from '../form';
import type { Key } from '../locales';
import { render, type Page } from '../page';
import { beginSession } from '../session';
import { NEW_PASSWORD, repeatedPassword } from './new-password';

const WRONG_CODE = {
  ru: 'Код не подходит. Проверьте время на телефоне и введите новый код',
  en: "The code does not fit. Check the phone's clock and enter a new code",
};

export function accountRoutes({ keyring, signIn, users }: Services): Router {
  /** A session left open at a desk must not be enough to take the account. */
  function checkOwner({ req, locals }: Response, typed: string, field: string): Promise<unknown> {
    return signIn.checkPassword(locals.user.login, typed, callerAddress(req), field);
  }

  /** The change has ended all the user's sessions, and this one is begun again. */
  async function stay({ req, locals }: Response, notice: Key): Promise<Done> {
    await beginSession(req, found(await users.get(locals.user.id)), 'complete');
    return ['/admin/account', notice];
  }

  function offeredSecret({ session }: Request): string {
    return keyring.decrypt((session.offeredSecret ??= keyring.encrypt(newTotpSecret())));
  }

  const accountPage: Page = (_request, response) => render(response, 'users/account', 'account');

  const codesPage: Page = async (request, response) => {
    const secret = offeredSecret(request);
    const qrCode = await drawQrCode(totpUri(secret, response.locals.user.login), { type: 'svg' });
    render(response, 'users/codes', 'codes', { secret, qrCode });
  };

  const changePassword = submission(accountPage, async (_request, response) => {
    const { actor, user } = response.locals;
    const form = await readForm(response, { current: password, ...NEW_PASSWORD });
    await checkOwner(response, form.current, 'current');
    await users.setPassword(actor, user.id, repeatedPassword(form));
    return stay(response, 'account.passwordChanged');
  });

  const turnCodesOn = submission(codesPage, async (request, response) => {
    const { actor, user } = response.locals;
    const form = await readForm(response, { code: required(text), current: password });
    await checkOwner(response, form.current, 'current');
    const secret = offeredSecret(request);
    const step = stepOf(secret, form.code);
    if (step === undefined) throw new InputError(WRONG_CODE, 'code');
    await users.setTotp(actor, user.id, { secret: keyring.encrypt(secret), step });
    return stay(response, 'codes.turnedOn');
  });

  const turnCodesOff = submission(accountPage, async (_request, response) => {
    const { actor, user } = response.locals;
    if (user.totp_required) throw new PageError('forbidden');
    await checkOwner(response, (await readForm(response, { confirm: password })).confirm, 'confirm');
    await users.setTotp(actor, user.id, null);
    return stay(response, 'codes.turnedOff');
  });

  return Router()
    .get('/', accountPage)
    .post('/password', changePassword)
    .get('/codes', codesPage)
    .post('/codes', turnCodesOn)
    .post('/codes/off', turnCodesOff);
}
