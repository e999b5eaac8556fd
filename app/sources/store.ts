import type { Knex } from 'knex';
import { duplicateIn, theOnly } from '../../db/sql';
import type { Precondition } from '../concurrency/precondition';
import type { Keyring } from '../crypto/keyring';
import { changesBetween, type Actor, type StaffAction, type StaffEvent } from '../history/staff-actions';
import type { StaffLog } from '../history/staff-log';
import { message } from '../messages';
import { AppError, InputError } from '../messages/errors';
import { withRegistry } from '../registry/changes/lock';
import { releaseCards } from '../registry/changes/release';
import type { Host } from '../registry/lpus/lpu';
import type { Clock } from '../time/clock';
import type { Source, SourceSettings } from './source';

interface Accepted {
  cards: number;
  kinds: string[];
}

export interface SourceStore {
  add(actor: Actor, host: Host, settings: SourceSettings, password: string): Promise<Source>;
  /** Without a `password` the stored one is kept. */
  change(
    actor: Actor,
    host: Host,
    settings: Partial<SourceSettings & Pick<Source, 'paused'>>,
    password?: string,
    check?: Precondition<Source>,
  ): Promise<void>;
  /** Its cards stay, as if a file had brought them. */
  remove(actor: Actor, host: Host): Promise<void>;
  /** Has a server sweep it as soon as one can. That sweep takes a change of no more cards and kinds than `accepted`. */
  requestSweep(actor: Actor, host: Host, source: Source, accepted?: Accepted): Promise<void>;
}

const LOGGED = ['url', 'preset', 'query', 'lpu_id', 'every_minutes', 'max_age_hours', 'live', 'paused'] as const;

export function sourceEvent(action: StaffAction, host: Host, details: Partial<StaffEvent> = {}): StaffEvent {
  return {
    action,
    subject: `host ${host.id}`,
    subjectName: host.name,
    lpuIds: host.lpus.map(({ id }) => id),
    ...details,
  };
}

/** `bulk` has no time limit, since removing a source touches each of its cards. */
export function createSourceStore(
  db: Record<'console' | 'bulk', Knex>,
  keyring: Keyring,
  staffLog: StaffLog,
  clock: Clock,
): SourceStore {
  async function lockSource(trx: Knex.Transaction, host: Host): Promise<Source> {
    const source = await trx('sources').where({ host_id: host.id }).forNoKeyUpdate().first();
    if (!source) throw new AppError('notFound');
    return source;
  }

  return {
    add: (actor, host, settings, password) =>
      db.console
        .transaction(async (trx) => {
          const row = { ...settings, host_id: host.id, encrypted_password: keyring.encrypt(password) };
          const source = theOnly(await trx('sources').insert(row).returning('*'));
          await trx('source_status').insert({ source_id: source.id });
          const changes = changesBetween(LOGGED, undefined, source);
          await staffLog.record(trx, actor, sourceEvent('source.add', host, { changes }));
          return source;
        })
        .catch((error: unknown) => {
          if (duplicateIn(error) !== 'sources_host') throw error;
          throw new InputError(message('sources.exists', { host: host.name }), 'host');
        }),

    change: (actor, host, settings, password, check) =>
      db.console.transaction(async (trx) => {
        const before = await lockSource(trx, host);
        check?.(before);
        const changes = changesBetween(LOGGED, before, { ...before, ...settings });
        const newPassword = password !== undefined && password !== keyring.decrypt(before.encrypted_password);
        if (Object.keys(changes).length === 0 && !newPassword) return;

        const encrypted_password = newPassword ? keyring.encrypt(password) : before.encrypted_password;
        await trx('sources')
          .where({ id: before.id })
          .update({ ...settings, encrypted_password, revision: before.revision + 1 });
        await trx('source_status')
          .where({ source_id: before.id })
          .update({
            next_sweep_at: trx.fn.now(),
            live_error: null,
            accepted_loss: 0,
            // Another query may have keys of another type.
            highest_key: (changes.query ?? changes.preset) ? null : undefined,
          });
        const facts = { passwordChanged: newPassword || undefined };
        await staffLog.record(trx, actor, sourceEvent('source.change', host, { changes, facts }));
      }),

    remove: (actor, host) =>
      withRegistry(db.bulk, async (trx) => {
        const source = await lockSource(trx, host);
        await releaseCards(trx, source.id, { actor, today: clock.dayOf(new Date()) });
        await trx('source_sweep_pages').where({ source_id: source.id }).delete();
        await trx('sources').where({ id: source.id }).delete();
        const changes = changesBetween(LOGGED, source, undefined);
        await staffLog.record(trx, actor, sourceEvent('source.remove', host, { changes }));
      }),

    requestSweep: (actor, host, source, accepted) =>
      db.console.transaction(async (trx) => {
        await trx('source_status')
          .where({ source_id: source.id })
          .update({ next_sweep_at: trx.fn.now(), accepted_loss: accepted?.cards, accepted_kinds: accepted?.kinds });
        if (!accepted) return;
        await staffLog.record(trx, actor, sourceEvent('source.accept', host, { facts: { held: accepted.cards } }));
      }),
  };
}
