import { message } from '../../messages';
import type { Knex } from 'knex';
import { advisoryLock } from '../../../db/sql';
import { THE_SERVICE, type Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import { InputError } from '../../messages/errors';
import type { Keyring } from '../../crypto/keyring';
import { generateSecret } from '../../crypto/secrets';
import { keysInUse, signingKey, type Algorithm, type SigningKey } from './key';
import { exportKey, generateKey, type ExportedKey } from './material';
import { loadKeys } from './table';

export interface Keys {
  /** Oldest first. */
  list(): Promise<SigningKey[]>;
  /** Makes sure that some key signs. A `JWT_SECRET` that is new, changed or no longer set takes effect here. */
  prepare(jwtSecret: Buffer | undefined): Promise<void>;
  /** Publishes a new key now, to sign after the delay. Returns its `kid`. */
  rotate(actor: Actor, algorithm: Algorithm, delaySeconds: number): Promise<string>;
  /** Stops a key from verifying. If it was signing, a new one takes over at once. */
  withdraw(actor: Actor, kid: string): Promise<void>;
  /** Exports an HS256 key, by default the signing one, and writes that to the staff log. */
  exportSecret(actor: Actor, kid: string | undefined): Promise<ExportedKey>;
}

/** Long enough for a verifier's cached key set to expire. */
export const DEFAULT_ROTATION_DELAY_SECONDS = 120;
/** Long enough for every node to learn of the new key. */
export const MIN_ROTATION_DELAY_SECONDS = 2;
export const MAX_ROTATION_DELAY_SECONDS = 30 * 86_400;

const NO_SUCH_KEY = message('key.noSuchKey');
const NOT_SHARED = message('key.notShared');

interface NewKey {
  algorithm: Algorithm;
  delaySeconds?: number;
  /** The key from the settings. Without it, one is generated. */
  jwtSecret?: Buffer;
}

export function createKeys(db: Knex, keyring: Keyring, staffLog: StaffLog): Keys {
  function withLockedKeys<Result>(
    work: (trx: Knex.Transaction, keys: SigningKey[]) => Promise<Result>,
  ): Promise<Result> {
    return db.transaction(async (trx) => {
      await advisoryLock(trx, 'keys');
      return work(trx, await loadKeys(trx, keyring));
    });
  }

  async function add(trx: Knex, actor: Actor, { algorithm, delaySeconds = 0, jwtSecret }: NewKey): Promise<string> {
    const kid = generateSecret(8);
    const signsFrom = new Date(Date.now() + delaySeconds * 1000);
    await trx('signing_keys').insert({
      kid,
      algorithm,
      secret: keyring.encrypt(jwtSecret ?? generateKey(algorithm)),
      fingerprint: jwtSecret ? keyring.mac('fingerprint', jwtSecret) : null,
      signs_from: signsFrom,
    });
    await staffLog.record(trx, actor, { action: 'key.add', subject: kid, facts: { algorithm, delaySeconds } });
    return kid;
  }

  return {
    list: () => loadKeys(db, keyring),

    prepare: (jwtSecret) =>
      withLockedKeys(async (trx, keys) => {
        const signing = signingKey(keys, Date.now());
        if (jwtSecret === undefined) {
          if (signing && signing.fingerprint === null) return;
          await add(trx, THE_SERVICE, { algorithm: 'HS256' });
          // Without its fingerprint, the old `JWT_SECRET` counts as new if it is ever set again.
          await trx('signing_keys').whereNull('withdrawn_at').update({ fingerprint: null });
          return;
        }
        const fingerprint = keyring.mac('fingerprint', jwtSecret);
        // An unchanged setting does not undo a rotation, and a withdrawn secret never comes back.
        const unchanged = keys.findLast((key) => key.fingerprint !== null)?.fingerprint === fingerprint;
        const withdrawn = keys.some((key) => key.withdrawn && key.fingerprint === fingerprint);
        if (!unchanged && !withdrawn) await add(trx, THE_SERVICE, { algorithm: 'HS256', jwtSecret });
      }),

    rotate: (actor, algorithm, delaySeconds) => withLockedKeys((trx) => add(trx, actor, { algorithm, delaySeconds })),

    withdraw: (actor, kid) =>
      withLockedKeys(async (trx, keys) => {
        const key = keysInUse(keys, Date.now()).find((one) => one.kid === kid);
        if (!key) throw new InputError(NO_SUCH_KEY);
        // A `JWT_SECRET` that was set, replaced and set again is stored twice.
        const copies = keys.filter((one) => !one.withdrawn && one.signWith.equals(key.signWith));
        await trx('signing_keys')
          .whereIn(
            'kid',
            copies.map((copy) => copy.kid),
          )
          .update({ withdrawn_at: new Date() });
        await staffLog.record(trx, actor, { action: 'key.withdraw', subject: kid });
        const signing = signingKey(keys, Date.now());
        if (signing && copies.includes(signing)) await add(trx, actor, { algorithm: key.algorithm });
      }),

    exportSecret: (actor, kid) =>
      withLockedKeys(async (trx, keys) => {
        const now = Date.now();
        const key = kid === undefined ? signingKey(keys, now) : keysInUse(keys, now).find((one) => one.kid === kid);
        if (!key) throw new InputError(NO_SUCH_KEY);
        if (key.algorithm !== 'HS256') throw new InputError(NOT_SHARED);
        await staffLog.record(trx, actor, { action: 'key.export', subject: key.kid });
        return exportKey(key.signWith.export());
      }),
  };
}
