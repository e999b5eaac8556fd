import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { duplicateIn, theOnly } from '../../db/sql';
import { limitChange } from '../access/host-limit';
import type { Precondition } from '../concurrency/precondition';
import { generateSecret, hashSecret } from '../crypto/secrets';
import { changesBetween, type Actor, type StaffAction, type StaffEvent } from '../history/staff-actions';
import type { StaffLog } from '../history/staff-log';
import { parseGuid, type Guid } from '../identifiers/guid';
import { valid } from '../identifiers/parsed';
import { mask } from '../identifiers/text';
import { message } from '../messages';
import { InputError } from '../messages/errors';
import { DEFAULT_SETTINGS, type Application, type ApplicationSettings } from './application';
import { nameKey, rowOf, selectApplications, SETTING_NAMES } from './table';

export interface Applications {
  list(): Promise<Application[]>;
  get(id: number): Promise<Application | undefined>;
  find(guidOrName: string): Promise<Application | undefined>;
  add(actor: Actor, settings: Partial<ApplicationSettings> & { name: string }): Promise<Application>;
  change(
    actor: Actor,
    id: number,
    settings: Partial<ApplicationSettings>,
    check?: Precondition<Application>,
  ): Promise<void>;
  remove(actor: Actor, id: number): Promise<void>;
  /** Returns the secret, which is not stored. The newest earlier one goes on working, and any older one stops. */
  addSecret(actor: Actor, id: number): Promise<string>;
  removeSecret(actor: Actor, id: number, secretId: number): Promise<void>;
  /** Revokes every token that it has been given so far. */
  revokeTokens(actor: Actor, id: number): Promise<void>;
}

function explainDuplicate(error: unknown): never {
  if (duplicateIn(error) === 'applications_name') throw new InputError(message('application.nameTaken'), 'name');
  if (duplicateIn(error) === 'applications_guid') throw new InputError(message('application.guidTaken'), 'guid');
  throw error;
}

function applicationEvent(
  action: StaffAction,
  { id, name }: Application,
  details: Partial<StaffEvent> = {},
): StaffEvent {
  return { action, subject: `application:${id}`, subjectName: name, ...details };
}

/** Auditors read the staff log, and a GUID works like a key, so it stands there masked. */
async function difference(
  db: Knex,
  before: ApplicationSettings | undefined,
  after: ApplicationSettings | undefined,
): Promise<Partial<StaffEvent>> {
  const plainSettings = SETTING_NAMES.filter((name) => name !== 'hostIds');
  const changes = changesBetween(plainSettings, before, after);
  if (changes.guid) changes.guid = { from: before ? mask(before.guid) : null, to: after ? mask(after.guid) : null };
  const hosts = after && (await limitChange(db, before?.hostIds ?? null, after.hostIds));
  return { changes: { ...changes, ...hosts } };
}

function withoutUndefined<Settings extends object>(settings: Settings): Settings {
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)) as Settings;
}

export function createApplications(db: Knex, staffLog: StaffLog): Applications {
  /** Runs `work` while it holds the application's row, and logs the event that it returns. */
  async function alter(
    actor: Actor,
    id: number,
    work: (trx: Knex.Transaction, application: Application) => Promise<StaffEvent | undefined>,
  ): Promise<void> {
    await db
      .transaction(async (trx) => {
        await trx('applications').where({ id }).forUpdate();
        const [application] = await selectApplications(trx).where({ id });
        if (!application) throw new InputError(message('application.gone'));
        const event = await work(trx, application);
        if (event) await staffLog.record(trx, actor, event);
      })
      .catch(explainDuplicate);
  }

  return {
    list: async () => selectApplications(db),
    get: async (id) => (await selectApplications(db).where({ id }))[0],

    async find(guidOrName) {
      const guid = valid(parseGuid(guidOrName));
      return (await selectApplications(db).where(guid ? 'guid' : 'name_key', guid ?? nameKey(guidOrName)))[0];
    },

    add: (actor, chosen) =>
      db
        .transaction(async (trx) => {
          const settings = { ...DEFAULT_SETTINGS, guid: randomUUID() as Guid, ...withoutUndefined(chosen) };
          await trx('applications').insert(rowOf(settings));
          const added = theOnly(await selectApplications(trx).where({ guid: settings.guid }));
          await staffLog.record(
            trx,
            actor,
            applicationEvent('application.add', added, await difference(trx, undefined, added)),
          );
          return added;
        })
        .catch(explainDuplicate),

    change: (actor, id, chosen, check) =>
      alter(actor, id, async (trx, before) => {
        check?.(before);
        const after = { ...before, ...withoutUndefined(chosen) };
        if (before.isDefault && after.name !== before.name)
          throw new InputError(message('application.defaultStays'), 'name');
        const details = await difference(trx, before, after);
        if (Object.keys(details.changes ?? {}).length === 0) return undefined;
        await trx('applications').where({ id }).update(rowOf(after));
        return applicationEvent('application.change', after, details);
      }),

    remove: (actor, id) =>
      alter(actor, id, async (trx, application) => {
        if (application.isDefault) throw new InputError(message('application.defaultStays'));
        await trx('applications').where({ id }).delete();
        return applicationEvent('application.remove', application, await difference(trx, application, undefined));
      }),

    async addSecret(actor, id) {
      const secret = generateSecret();
      await alter(actor, id, async (trx, application) => {
        const older = application.secrets.slice(0, -1).map((one) => one.id);
        await trx('application_secrets').whereIn('id', older).delete();
        await trx('application_secrets').insert({ application_id: id, hash: hashSecret(secret) });
        return applicationEvent('application.secret_add', application, {
          facts: { removed: older.length || undefined },
        });
      });
      return secret;
    },

    removeSecret: (actor, id, secretId) =>
      alter(actor, id, async (trx, application) => {
        const removed = await trx('application_secrets').where({ id: secretId, application_id: id }).delete();
        return removed > 0 ? applicationEvent('application.secret_remove', application) : undefined;
      }),

    revokeTokens: (actor, id) =>
      alter(actor, id, async (trx, application) => {
        const newest = trx.raw('(select coalesce(max(id), 0) from issuance_history)');
        await trx('applications').where({ id }).update({ revoked_through: newest });
        return applicationEvent('application.revoke', application);
      }),
  };
}
