import { parse as parseCookies } from 'cookie';
import type { Request, RequestHandler, Response } from 'express';
import type { Actor } from '../history/staff-actions';
import { formatSnils } from '../identifiers/snils';
import type { Language, Text } from '../messages/errors';
import { VERSION } from '../config/package-files';
import { fullName } from '../registry/card';
import type { Services } from '../services';
import type { User } from '../staff/user';
import { translator, type Translate } from './locales';
import { link, linkHere } from './urls';

declare module 'express-serve-static-core' {
  interface Locals {
    t: Translate;
    say: (text: Text) => string;
    /** What was typed into the form that is being shown again, and what is wrong with it, by field. */
    typed: Record<string, string | string[]>;
    errors: Record<string, Text>;
    /** These two are set for every section's routes. */
    user: User;
    actor: Actor;
  }
}

const YEAR_MS = 365 * 86_400_000;

function chooseLanguage(request: Request, response: Response): Language {
  const { lang } = request.query;
  if (lang !== 'ru' && lang !== 'en') return parseCookies(request.get('Cookie') ?? '').lang === 'en' ? 'en' : 'ru';
  response.cookie('lang', lang, {
    path: '/admin',
    maxAge: YEAR_MS,
    httpOnly: true,
    sameSite: 'lax',
    secure: request.secure,
  });
  return lang;
}

/** What every template may use. */
export function pageLocals({ clock, keyring }: Services): RequestHandler {
  return (request, response, next) => {
    const language = chooseLanguage(request, response);
    const other = language === 'ru' ? 'en' : 'ru';
    response.set('Cache-Control', 'no-store');
    Object.assign(response.locals, {
      ...{ language, link, fullName, formatSnils, version: VERSION, zone: clock.zone, typed: {}, errors: {} },
      t: translator(language),
      say: (text: Text) => text[language],
      time: (at: Date | string) => clock.local(new Date(at)),
      day: (iso: string) => iso.split('-').reverse().join('.'),
      count: (number: number) => number.toLocaleString(language),
      // A form that is shown again has no address of its own to return to.
      switchUrl: () =>
        request.method === 'GET'
          ? linkHere(request, { lang: other })
          : link((response.locals.sectionUrl as string | undefined) ?? '/admin', { lang: other }),
      csrfToken: () => request.csrfToken?.(),
      takeNotice() {
        // There is no session if the database has failed.
        const notice = (request.session as Request['session'] | undefined)?.notice;
        if (notice) delete request.session.notice;
        return notice && { ...notice, secret: notice.secret && keyring.decrypt(notice.secret) };
      },
    });
    next();
  };
}
