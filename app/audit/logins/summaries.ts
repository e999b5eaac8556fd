import { setTimeout as sleep } from 'node:timers/promises';
import type { Knex } from 'knex';
import type { Connections } from '../../../db/connections';
import { selectOne, theOnly } from '../../../db/sql';
import type { Clock } from '../../time/clock';
import { addRows } from './add-rows';
import type { Calendar } from './days';
import { THRESHOLDS } from './rules';
import type { SummaryState } from './tables';

/** The history summed up by login, so that a report need not read it. It is made off the path of a token. */
export interface LoginSummaries {
  /** Adds the history rows that are not counted yet, however many. Any number of nodes may call it at once. */
  catchUp: (stopping?: AbortSignal) => Promise<void>;
  /** Adds the few rows that a report would miss. Resolves to false, at once, if there are too many to wait for. */
  refresh(): Promise<boolean>;
  /** Forgets the days of which retention has left no row. */
  prune(): Promise<void>;
}

const ROWS_PER_STEP = 10_000;
const TABLES = ['login_days', 'login_months', 'login_visits', 'login_returns', 'login_flags'] as const;

/** Rows may commit in any order, so this looks into every gap among the counted ids, and not just past the highest. */
const NEXT_ROWS = `
  select range_agg(int8range(id, id + 1)) as ids, count(*) as rows from (
    select h.id
    from unnest('{[0,9223372036854775807)}'::int8multirange - cast(:counted as int8multirange)) as gap
    cross join lateral (
      select id from issuance_history where id >= lower(gap) and id < upper(gap) order by id limit ${ROWS_PER_STEP}
    ) h
    limit ${ROWS_PER_STEP}
  ) uncounted`;

const nextRows = (db: Knex, state: SummaryState): Promise<{ ids: string | null; rows: number }> =>
  selectOne(db, NEXT_ROWS, { counted: state.counted_ids });

/** Whoever changes the summaries holds this row's lock. */
async function lockState(trx: Knex.Transaction): Promise<SummaryState> {
  // A node that freezes while it holds the lock must not stop the others.
  await trx.raw(`set local idle_in_transaction_session_timeout = '10s'`);
  return theOnly(await trx('login_summary_state').forUpdate());
}

export function createLoginSummaries(db: Connections, clock: Clock, calendar: Calendar): LoginSummaries {
  const settings = JSON.stringify([calendar.timeZone, calendar.workingHours, THRESHOLDS]);

  async function readState(): Promise<SummaryState> {
    const state = await db.service('login_summary_state').first();
    if (state) return state;
    await db.service('login_summary_state').insert({ id: 1, settings, counted_ids: '{}' }).onConflict().ignore();
    return readState();
  }

  async function startOver(trx: Knex.Transaction): Promise<void> {
    if ((await lockState(trx)).settings === settings) return;
    for (const table of TABLES) await trx(table).delete();
    await trx('login_summary_state').update({ settings, counted_ids: '{}', pruned_before: null });
  }

  /** Returns how many rows it has added. */
  async function step(trx: Knex.Transaction): Promise<number> {
    const state = await lockState(trx);
    const { ids, rows } = await nextRows(trx, state);
    if (ids === null || state.settings !== settings) return 0;
    await addRows(trx, calendar, ids);
    await trx('login_summary_state').update({ counted_ids: trx.raw('counted_ids + ?', [ids]) });
    return rows;
  }

  return {
    async catchUp(stopping) {
      const state = await readState();
      if (state.settings !== settings) await db.bulk.transaction(startOver);
      else if ((await nextRows(db.service, state)).rows === 0) return;
      while (!stopping?.aborted) {
        const started = performance.now();
        if ((await db.service.transaction(step)) < ROWS_PER_STEP) return;
        // Going through a long history takes no more than two thirds of one connection's time.
        await sleep((performance.now() - started) / 2);
      }
    },

    async refresh() {
      const state = await readState();
      const { rows } = await nextRows(db.service, state);
      if (state.settings !== settings || rows === ROWS_PER_STEP) return false;
      if (rows > 0) await db.console.transaction(step);
      return true;
    },

    async prune() {
      const oldest = await db.service('issuance_history').orderBy('at').first('at');
      const firstDay = clock.dayOf(oldest?.at ?? new Date());
      if (!(await db.service('login_days').where('day', '<', firstDay).first('day'))) return;
      await db.bulk.transaction(async (trx) => {
        await lockState(trx);
        // The month of the first day goes too, and is read from its days from now on.
        for (const table of TABLES) {
          await trx(table)
            .where(table === 'login_returns' ? 'previous_day' : 'day', '<', firstDay)
            .delete();
        }
        await trx('login_summary_state').update({ pruned_before: trx.raw('greatest(pruned_before, ?)', [firstDay]) });
      });
    },
  };
}
