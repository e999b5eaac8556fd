import { escapeLiteral, type Client } from 'pg';
import { CONNECT_WITHIN_MS, destroyClient, openClient, type ClientOptions } from './client';
import type { ServerAddress } from './url-options';

export type Settings = Readonly<Record<string, string | number>>;

export interface SessionOptions extends ClientOptions {
  /** Added to the pinned settings, or in place of them. */
  settings?: Settings;
  /** A statement to run once, after the settings. */
  setUp?: string;
}

/** What our statements rely on. A server, a database, a role or the URL may each give any of these another default. */
const PINNED: Settings = {
  // Each kind of work sets the limits that suit it. These come first, so that a short default cannot cut off the rest.
  statement_timeout: 0,
  lock_timeout: 0,
  idle_in_transaction_session_timeout: 0,
  idle_session_timeout: 0,
  // A statement that follows an advisory lock must see what the lock's last holder committed.
  default_transaction_isolation: 'read committed',
  default_transaction_read_only: 'off',
  default_transaction_deferrable: 'off',
  // How values are written as text, which the driver, the history's tags and a backup's digests all read.
  client_encoding: 'UTF8',
  datestyle: 'ISO, MDY',
  intervalstyle: 'postgres',
  timezone: 'UTC',
  bytea_output: 'hex',
  extra_float_digits: 1,
  quote_all_identifiers: 'off',
  // What a statement means.
  standard_conforming_strings: 'on',
  array_nulls: 'on',
  transform_null_equals: 'off',
  gin_fuzzy_search_limit: 0,
  exit_on_error: 'off',
  client_min_messages: 'warning',
  // Keeps patients' numbers out of the server's log when a statement fails.
  log_parameter_max_length_on_error: 0,
  // Compiling a plan takes longer than any of our statements gains from it.
  jit: 'off',
  plan_cache_mode: 'auto',
};

/**
 * For a connection whose statements all read by index. A prepared one is planned once, and uses the indexes whatever
 * the planner believed about a table when it was empty.
 */
export const BY_INDEX: Settings = {
  plan_cache_mode: 'force_generic_plan',
  enable_seqscan: 'off',
  enable_bitmapscan: 'off',
  enable_indexscan: 'on',
  enable_nestloop: 'on',
};

/** True of a row of `pg_namespace` that holds our tables. Any other program on knex has the first of them too. */
export const IS_OUR_SCHEMA = `2 = (
  select count(*) from pg_class where relnamespace = pg_namespace.oid and relname in ('knex_migrations', 'issuance_history'))`;

/**
 * Moves the schema that holds our tables to the front of the search path. Temporary tables are left off the path,
 * which makes PostgreSQL look among them first, and yet never create an ordinary table there.
 */
const PIN_SEARCH_PATH = `
  select set_config('search_path', coalesce(string_agg(quote_ident(nspname), ', ' order by ${IS_OUR_SCHEMA} desc, place), ''), false)
  from unnest(current_schemas(false)) with ordinality as path (nspname, place) join pg_namespace using (nspname)
  where nspname !~ '^pg_'`;

/**
 * These are set only if they differ: the first is new in PostgreSQL 17, and the second takes a superuser. Without the
 * second no trigger fires, so if it cannot be set it is right that the connection fails.
 */
const PIN_IF_DIFFERENT = `
  select set_config(name, value, false)
  from (values ('transaction_timeout', '0'), ('session_replication_role', 'origin')) as pinned (name, value)
  where current_setting(name, true) <> value`;

/** Connects and pins the settings. They are not sent as start-up parameters, because PgBouncer refuses those. */
export async function openSession(server: ServerAddress, options: SessionOptions): Promise<Client> {
  const settings = Object.entries({ ...PINNED, ...options.settings });
  const client = await openClient(server, options);
  const timeout = setTimeout(
    () => client.connection.stream.destroy(new Error('the database did not answer a new connection')),
    Math.max(server.connectTimeoutMs ?? 0, CONNECT_WITHIN_MS),
  );
  try {
    await client.query(settings.map(([name, value]) => `set ${name} = ${escapeLiteral(String(value))}`).join('; '));
    // A transaction of its own, so that it runs under the isolation level that was just set.
    await client.query([PIN_IF_DIFFERENT, PIN_SEARCH_PATH, options.setUp ?? ''].join('; '));
    return client;
  } catch (error) {
    destroyClient(client);
    throw error;
  } finally {
    clearTimeout(timeout);
  }
}
