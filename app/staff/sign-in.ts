import type { Knex } from 'knex';
import { RateLimiterPostgres, RateLimiterRes } from 'rate-limiter-flexible';
import { loadScope } from '../access/host-limit';
import type { Keyring } from '../crypto/keyring';
import { loginKey } from '../history/entry';
import type { Actor } from '../history/staff-actions';
import type { StaffLog } from '../history/staff-log';
import { subscriberOf } from '../http/address';
import { message } from '../messages';
import { InputError, TooManyAttempts } from '../messages/errors';
import { passwordMatches } from './passwords';
import { findUserRow, userOf } from './tables';
import { stepOf } from './totp';
import { limitOf, type User } from './user';
import { userEvent } from './users';

export interface SignIn {
  /** Resolves to the user, who may still have to give a one-time code. Each check throws an `InputError` if it fails. */
  checkPassword(login: string, password: string, address: string, field?: string): Promise<User>;
  checkCode(user: User, code: string, address: string): Promise<void>;
  /** Records that the user has passed every check. */
  complete(user: User, address: string): Promise<void>;
  forgetFailures(login: string): Promise<unknown>;
  forgetExpired: () => Promise<unknown>;
}

const WINDOW_SECONDS = 15 * 60;
const PER_LOGIN = 10;
/** A whole clinic may sit behind one address. */
const PER_ADDRESS = 100;

export function createSignIn(db: Knex, keyring: Keyring, staffLog: StaffLog): SignIn {
  const limiter = (keyPrefix: string, points: number): RateLimiterPostgres =>
    new RateLimiterPostgres({
      keyPrefix,
      points,
      duration: WINDOW_SECONDS,
      storeClient: db,
      storeType: 'knex',
      tableName: 'sign_in_attempts',
      tableCreated: true,
      clearExpiredByTimeout: false,
    });
  const [byLogin, byAddress] = [limiter('login', PER_LOGIN), limiter('address', PER_ADDRESS)];
  // What is typed as a login is now and then a password, so it is stored neither here nor in the staff log.
  const keyOf = (login: string): string => keyring.mac('fingerprint', loginKey(login));
  const actor = (user: User | undefined, address: string): Actor => ({
    source: 'console',
    name: user?.login ?? '?',
    address,
  });

  /** An attempt is counted before it is checked and taken back if it succeeds, so parallel guesses stay within the limit. */
  async function attempt(
    login: string,
    user: User | undefined,
    address: string,
    succeeds: () => Promise<boolean>,
  ): Promise<boolean> {
    try {
      await byAddress.consume(subscriberOf(address));
      await byLogin.consume(keyOf(login));
    } catch (error) {
      throw error instanceof RateLimiterRes ? new TooManyAttempts(Math.ceil(error.msBeforeNext / 1000)) : error;
    }
    if (await succeeds()) {
      await Promise.all([byAddress.reward(subscriberOf(address)), byLogin.reward(keyOf(login))]);
      return true;
    }
    await staffLog.record(
      db,
      actor(user, address),
      user ? userEvent('session.refuse', user) : { action: 'session.refuse' },
    );
    return false;
  }

  return {
    async checkPassword(login, password, address, field) {
      const row = await findUserRow(db, { login_key: loginKey(login) });
      const user = row && userOf(row);
      const right = await attempt(
        login,
        user,
        address,
        async () => (await passwordMatches(password, row?.password_hash)) && user?.enabled === true,
      );
      if (!right || !user) throw new InputError(message('signIn.wrongPassword'), field);
      return user;
    },

    async checkCode(user, code, address) {
      const right = await attempt(user.login, user, address, async () => {
        const secret = (await findUserRow(db, { id: user.id }))?.totp_secret;
        const step = secret ? stepOf(keyring.decrypt(secret), code) : undefined;
        if (step === undefined) return false;
        return (
          (await db('staff_users')
            .where({ id: user.id })
            .where('totp_last_step', '<', step)
            .update({ totp_last_step: step })) > 0
        );
      });
      if (!right) throw new InputError(message('signIn.wrongCode'), 'code');
    },

    async complete(user, address) {
      await byLogin.delete(keyOf(user.login));
      await db('staff_users').where({ id: user.id }).update({ last_sign_in_at: db.fn.now() });
      const { lpuIds } = await loadScope(db, limitOf(user));
      await staffLog.record(db, { ...actor(user, address), lpuIds }, userEvent('session.sign_in', user));
    },

    forgetFailures: (login) => byLogin.delete(keyOf(login)),
    forgetExpired: async () => db('sign_in_attempts').where('expire', '<', Date.now()).delete(),
  };
}
