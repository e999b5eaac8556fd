import type { Knex } from 'knex';
import { select, withClient } from '../../db/sql';

const OF_TABLES = `any(array(select cast(quote_ident(name) as regclass) from unnest(cast(:tables as text[])) as name))`;

/** For each foreign key and enabled trigger, the statement that suspends it and the one that brings it back. */
const SWITCHES = `
  select format('alter table %s drop constraint %I', cast(conrelid as regclass), conname) as off,
    format('alter table %s add constraint %I %s', cast(conrelid as regclass), conname, pg_get_constraintdef(oid)) as on
  from pg_constraint where contype = 'f' and conrelid = ${OF_TABLES}
  union all
  select format('alter table %s disable trigger %I', cast(tgrelid as regclass), tgname),
    format('alter table %s enable %s trigger %I', cast(tgrelid as regclass),
      case tgenabled when 'A' then 'always' when 'R' then 'replica' end, tgname)
  from pg_trigger where not tgisinternal and tgenabled <> 'D' and tgrelid = ${OF_TABLES}`;

/**
 * Lets `load` fill the tables in any order. Foreign keys are checked when they come back. Triggers do not fire, as
 * their effects, such as queueing history rows for sealing, are already in the backup.
 */
export async function withoutConstraints<Result>(
  trx: Knex.Transaction,
  tables: string[],
  load: () => Promise<Result>,
): Promise<Result> {
  const switches = await select<{ off: string; on: string }>(trx, SWITCHES, { tables });
  const run = (statements: string[]): Promise<unknown> =>
    withClient(trx, (client) => client.query(statements.join(';')));
  await run(switches.map(({ off }) => off));
  const result = await load();
  await run(switches.map(({ on }) => on));
  return result;
}
