import type { Knex } from 'knex';
import type { Application, ApplicationSettings } from './application';

const COLUMNS = {
  name: 'name',
  guid: 'guid',
  enabled: 'enabled',
  doctor: 'doctor',
  privilege: 'privilege',
  lifetimeSeconds: 'lifetime_seconds',
  methods: 'methods',
  networks: 'networks',
  hostIds: 'host_ids',
  requiresSecret: 'requires_secret',
  updatesRegistry: 'updates_registry',
  identifierLimit: 'identifier_limit',
  addressLimit: 'address_limit',
} as const satisfies Record<keyof ApplicationSettings, string>;

type SettingColumns = { [Name in keyof ApplicationSettings as (typeof COLUMNS)[Name]]: ApplicationSettings[Name] };

interface ApplicationRow extends SettingColumns {
  id: number;
  name_key: string;
  is_default: boolean;
  /** Its tokens up to this row of the history are revoked. */
  revoked_through: number;
}

declare module 'knex/types/tables' {
  interface Tables {
    applications: ApplicationRow;
    application_secrets: { id: number; application_id: number; hash: string; created_at: Date };
  }
}

export const SETTING_NAMES = Object.keys(COLUMNS) as (keyof ApplicationSettings)[];

export function nameKey(name: string): string {
  return name.toLowerCase();
}

export function selectApplications(db: Knex): Knex.QueryBuilder<Application, Application[]> {
  const secrets = db.raw(`(
    select coalesce(json_agg(json_build_object('id', s.id, 'hash', hash, 'createdAt', created_at) order by s.id), '[]')
    from application_secrets s where s.application_id = applications.id) as secrets`);
  return db<Application>('applications')
    .select({ ...COLUMNS, id: 'id', isDefault: 'is_default' })
    .select<Application[]>(secrets)
    .orderByRaw('is_default desc, name_key');
}

export function rowOf(settings: ApplicationSettings): Partial<ApplicationRow> {
  return {
    ...Object.fromEntries(SETTING_NAMES.map((name) => [COLUMNS[name], settings[name]])),
    name_key: nameKey(settings.name),
  };
}
