import { promisify } from 'node:util';
import type { Request, RequestHandler } from 'express';
import expressSession from 'express-session';
import type { Scope } from '../access/scope';
import type { Actor } from '../history/staff-actions';
import { callerAddress } from '../http/address';
import type { Services } from '../services';
import type { User } from '../staff/user';
import type { Users } from '../staff/users';
import { redirect, type Notice } from './page';

/** `password` is the stage of a user who has still to give a one-time code. */
type Stage = 'password' | 'complete';

declare module 'express-serve-static-core' {
  interface Locals {
    /** Whose patients the signed-in user may see. It is read afresh for each request. */
    scope: Scope;
  }
}

declare module 'express-session' {
  interface SessionData {
    proof: { stage: Stage; userId: number; epoch: number; at: number };
    /** The page that was asked for before signing in. It is encrypted, because a search holds patients' numbers. */
    encryptedReturnUrl: string;
    notice: Notice;
    /** An encrypted secret for one-time codes, until a first code confirms it. */
    offeredSecret: string;
  }
}

/** How long a session may last at each stage, however busy its user is. */
const LONGEST_MS: Record<Stage, number> = { password: 5 * 60_000, complete: 12 * 3_600_000 };
export const SESSION_COOKIE = 'lpu-auth.sid';

export function sessions({ config, keyring, sessions: { store } }: Services): RequestHandler {
  return expressSession({
    store,
    name: SESSION_COOKIE,
    secret: keyring.mac('session', 'cookie'),
    resave: false,
    saveUninitialized: false,
    rolling: true,
    cookie: { path: '/admin', sameSite: 'lax', secure: 'auto', maxAge: config.sessionIdleMinutes * 60_000 },
  });
}

/** Gives the session a new id, so that an id which someone planted or saw before the sign-in is useless. */
export async function beginSession(request: Request, user: User, stage: Stage): Promise<void> {
  const { session } = request;
  await promisify(session.regenerate.bind(session))();
  request.session.encryptedReturnUrl = session.encryptedReturnUrl;
  request.session.proof = { stage, userId: user.id, epoch: user.session_epoch, at: Date.now() };
}

/** The user is read afresh each time, so a new role, password or state holds at once on every node. */
export async function sessionUser(request: Request, users: Users, stage: Stage): Promise<User | undefined> {
  const { proof } = request.session;
  if (proof?.stage !== stage || Date.now() - proof.at > LONGEST_MS[stage]) return undefined;
  const user = await users.get(proof.userId);
  return user?.enabled && user.session_epoch === proof.epoch ? user : undefined;
}

export function actorOf(request: Request, login: string): Actor {
  return { source: 'console', name: login, address: callerAddress(request) };
}

export function requireUser({ keyring, users }: Services): RequestHandler {
  return async (request, response, next) => {
    const user = await sessionUser(request, users, 'complete');
    if (!user) {
      if (request.method === 'GET' && request.originalUrl.startsWith('/admin/')) {
        request.session.encryptedReturnUrl = keyring.encrypt(request.originalUrl);
      }
      return redirect(response, '/admin/login');
    }
    response.locals.user = user;
    response.locals.scope = await users.scopeOf(user);
    response.locals.actor = { ...actorOf(request, user.login), lpuIds: response.locals.scope.lpuIds };
    const mustEnrol = user.totp_required && !user.totp_enabled;
    if (mustEnrol && request.path !== '/account/codes') response.redirect('/admin/account/codes');
    else next();
  };
}
