import type { Knex } from 'knex';
import { advisoryLock, duplicateIn, theOnly } from '../../db/sql';
import { limitChange, loadScope, sameLimit, type HostLimit } from '../access/host-limit';
import type { Scope } from '../access/scope';
import type { Precondition } from '../concurrency/precondition';
import { generateSecret, hashSecret } from '../crypto/secrets';
import { loginKey } from '../history/entry';
import { changesBetween, type Actor, type Changes, type StaffAction, type StaffEvent } from '../history/staff-actions';
import type { StaffLog } from '../history/staff-log';
import { message } from '../messages';
import { InputError } from '../messages/errors';
import { hashPassword } from './passwords';
import { findUserRow, userOf, type UserRow } from './tables';
import { limitOf, type Role, type User, type UserSettings } from './user';

export interface NewUser {
  login: string;
  password: string;
  role: Role;
  totp_required?: boolean;
  host_ids?: HostLimit;
}

export interface Users {
  list(): Promise<User[]>;
  get(id: number): Promise<User | undefined>;
  find(login: string): Promise<User | undefined>;
  scopeOf(user: User): Promise<Scope>;
  add(actor: Actor, user: NewUser): Promise<User>;
  change(actor: Actor, id: number, settings: Partial<UserSettings>, check?: Precondition<User>): Promise<void>;
  remove(actor: Actor, id: number): Promise<void>;
  /** Ends all the user's sessions. */
  setPassword(actor: Actor, id: number, password: string): Promise<void>;
  /** Stores an encrypted secret for one-time codes, or with `null` forgets it. Ends all the user's sessions. */
  setTotp(actor: Actor, id: number, totp: { secret: string; step: number } | null): Promise<void>;
  /** The secret of a link that creates the first administrator, or `undefined` once there is any user. */
  openSetup(): Promise<string | undefined>;
  isSetupOpen(secret: string): Promise<boolean>;
  completeSetup(actor: Actor, secret: string, user: Omit<NewUser, 'role'>): Promise<User>;
}

const SETTINGS = ['role', 'enabled', 'totp_required'] as const;

export function userEvent(action: StaffAction, { id, login }: User, details: Partial<StaffEvent> = {}): StaffEvent {
  return { action, subject: `user:${id}`, subjectName: login, ...details };
}

/** The changes to log. It refuses to give an administrator a limit, which would look as if it held. */
async function checkedChanges(db: Knex, before: UserSettings | undefined, after: UserSettings): Promise<Changes> {
  const earlier = before?.host_ids ?? null;
  if (after.role === 'admin' && after.host_ids !== null && !sameLimit(earlier, after.host_ids)) {
    throw new InputError(message('limit.admin'), 'hosts');
  }
  return { ...changesBetween(SETTINGS, before, after), ...(await limitChange(db, earlier, after.host_ids)) };
}

export function createUsers(db: Knex, staffLog: StaffLog): Users {
  const isSetupOpen = async (on: Knex, secret: string): Promise<boolean> =>
    (await on('setup_links')
      .where({ hash: hashSecret(secret) })
      .first()) !== undefined;

  /** One change at a time, so that two administrators cannot remove each other. */
  function exclusively<Result>(work: (trx: Knex.Transaction) => Promise<Result>): Promise<Result> {
    return db.transaction(async (trx) => {
      await advisoryLock(trx, 'users');
      return work(trx);
    });
  }

  async function add(
    actor: Actor,
    { login, password, role, totp_required = false, host_ids = null }: NewUser,
    setupSecret?: string,
  ): Promise<User> {
    if (!/^[\p{L}\p{N}._@-]{1,64}$/u.test(login)) throw new InputError(message('user.badLogin'), 'login');
    const row = {
      login,
      login_key: loginKey(login),
      role,
      totp_required,
      host_ids,
      password_hash: await hashPassword(password),
    };
    return exclusively(async (trx) => {
      if (setupSecret !== undefined && !(await isSetupOpen(trx, setupSecret)))
        throw new InputError(message('setup.closed'));
      await trx('setup_links').delete();
      const user = userOf(theOnly(await trx('staff_users').insert(row, '*')));
      await staffLog.record(
        trx,
        actor,
        userEvent('user.add', user, { changes: await checkedChanges(trx, undefined, user) }),
      );
      return user;
    }).catch((error: unknown) => {
      throw duplicateIn(error) === 'staff_users_login' ? new InputError(message('user.loginTaken'), 'login') : error;
    });
  }

  /** Runs `work` on the user and logs the event that it returns. It refuses to leave no administrator. */
  function alter(
    actor: Actor,
    id: number,
    work: (trx: Knex.Transaction, user: User) => Promise<StaffEvent | undefined>,
  ): Promise<void> {
    return exclusively(async (trx) => {
      const row = await findUserRow(trx, { id });
      if (!row) throw new InputError(message('user.gone'));
      const event = await work(trx, userOf(row));
      const admin = await trx('staff_users').where({ role: 'admin', enabled: true }).first('id');
      if (!admin && row.role === 'admin' && row.enabled) throw new InputError(message('user.lastAdmin'));
      if (event) await staffLog.record(trx, actor, event);
    });
  }

  function setCredentials(actor: Actor, id: number, action: StaffAction, credentials: Partial<UserRow>): Promise<void> {
    return alter(actor, id, async (trx, user) => {
      await trx('staff_users')
        .where({ id })
        .update({ ...credentials, session_epoch: user.session_epoch + 1 });
      return userEvent(action, user);
    });
  }

  return {
    list: async () => (await db('staff_users').orderBy('login_key')).map(userOf),
    get: (id) => findUserRow(db, { id }).then((row) => row && userOf(row)),
    find: (login) => findUserRow(db, { login_key: loginKey(login) }).then((row) => row && userOf(row)),
    scopeOf: (user) => loadScope(db, limitOf(user)),
    add: (actor, user) => add(actor, user),

    change: (actor, id, settings, check) =>
      alter(actor, id, async (trx, before) => {
        check?.(before);
        // A disabled user's sessions must stay ended when the user is enabled again.
        const session_epoch = before.session_epoch + (settings.enabled === false ? 1 : 0);
        const after = theOnly(
          await trx('staff_users')
            .where({ id })
            .update({ ...settings, session_epoch }, '*'),
        );
        const changes = await checkedChanges(trx, before, after);
        return Object.keys(changes).length > 0 ? userEvent('user.change', before, { changes }) : undefined;
      }),

    remove: (actor, id) =>
      alter(actor, id, async (trx, user) => {
        await trx('staff_users').where({ id }).delete();
        return userEvent('user.remove', user, { changes: changesBetween(SETTINGS, user, undefined) });
      }),

    setPassword: async (actor, id, password) =>
      setCredentials(actor, id, 'user.password', { password_hash: await hashPassword(password) }),

    setTotp: (actor, id, totp) =>
      setCredentials(actor, id, totp ? 'user.totp_on' : 'user.totp_off', {
        totp_secret: totp?.secret ?? null,
        totp_last_step: totp?.step ?? 0,
      }),

    openSetup: () =>
      exclusively(async (trx) => {
        if (await trx('staff_users').first()) return undefined;
        const secret = generateSecret();
        await trx('setup_links').insert({ hash: hashSecret(secret) });
        return secret;
      }),
    isSetupOpen: (secret) => isSetupOpen(db, secret),
    completeSetup: (actor, secret, user) => add(actor, { ...user, role: 'admin' }, secret),
  };
}
