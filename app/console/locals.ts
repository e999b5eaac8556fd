import { parse as parseCookies } from 'cookie';
import type { Request, RequestHandler, Response } from 'express';
import type { Keyring } from '../crypto/keyring';
import type { Actor } from '../history/staff-actions';
import { translator, type Language, type Text, type Translate } from '../messages';
import type { Services } from '../services';
import type { User } from '../staff/user';
import type { Clock } from '../time/clock';
import type { FormState } from './form-state';

/** What the header and the menu show to a signed-in user. */
export interface Navigation {
  login: string;
  /** Every section that the user may open. */
  paths: string[];
  menu: { url: string; group: string; name: string }[];
}

declare module 'express-serve-static-core' {
  interface Locals {
    language: Language;
    t: Translate;
    say: (text: Text) => string;
    clock: Clock;
    keyring: Keyring;
    form: FormState;
    /** `user` and `actor` are set for every section's routes. */
    user: User;
    actor: Actor;
    navigation?: Navigation;
    sectionUrl?: string;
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

/** Sets what every page's handler may use. Templates do not see `locals`. */
export function pageLocals({ clock, keyring }: Services): RequestHandler {
  return (request, response, next) => {
    const { locals } = response;
    locals.language = chooseLanguage(request, response);
    locals.t = translator(locals.language);
    locals.say = (text) => text[locals.language];
    locals.clock = clock;
    locals.keyring = keyring;
    locals.form = { typed: {}, problems: [] };
    next();
  };
}
