// Which tables are ours. The schema may also hold a DBA's, so each migration's effect on the catalog is recorded.
import type { Knex } from 'knex';
import { readFact, replaceFact } from './installation';
import { select } from './sql';

/** What migrations 001 to 007 create, in that order. The release that ended with them kept no record. */
export const FIRST_RELEASE_TABLES = [
  'installation',
  'directory_version',
  'lpus',
  'cards',
  'merged_people',
  'applications',
  'application_secrets',
  'issuance_history',
  'staff_log',
  'unsealed_rows',
  'seals',
  'retention_marks',
  'history_hourly',
  'signing_keys',
  'revoked_tokens',
  'throttle_counters',
  'staff_users',
  'staff_sessions',
  'sign_in_attempts',
  'setup_links',
  'imports',
  'import_uploads',
  'import_rejections',
];

export interface Relation {
  name: string;
  kind: 'table' | 'sequence';
  /** The table whose column a sequence numbers, if any. */
  owner: string | null;
}

/** Partitions are left out, since their rows are read and written through their parent. */
const RELATIONS = `
  select relname as name, case relkind when 'S' then 'sequence' else 'table' end as kind, (
    select owner.relname from pg_depend join pg_class owner on owner.oid = refobjid
    where relation.relkind = 'S' and objid = relation.oid and deptype in ('a', 'i')
      and classid = cast('pg_class' as regclass) and refclassid = classid
  ) as owner
  from pg_class relation
  where relkind in ('r', 'p', 'S') and not relispartition
    and relnamespace = (select oid from pg_namespace where nspname = current_schema())
  order by oid`;

/** The tables and sequences that the applied migrations have created and that still exist, oldest first. */
export async function ownRelations(db: Knex): Promise<Relation[]> {
  const all = await select<Relation>(db, RELATIONS);
  if (!all.some(({ name }) => name === 'installation')) return [];
  const recorded = await readFact(db, 'relations');
  const names = recorded === undefined ? FIRST_RELEASE_TABLES : (JSON.parse(recorded) as string[]);
  return [
    ...names.flatMap((name) => all.filter((relation) => relation.name === name && relation.owner === null)),
    ...all.filter(({ owner }) => owner !== null && names.includes(owner)),
  ];
}

/** Runs one migration, up or down, and records what it created, renamed or dropped. */
export async function recordingRelations(db: Knex, change: () => PromiseLike<unknown>): Promise<void> {
  const before = new Set((await select<Relation>(db, RELATIONS)).map(({ name }) => name));
  await change();
  const created = (await select<Relation>(db, RELATIONS)).filter(({ name }) => !before.has(name));
  const ours = [...(await ownRelations(db)), ...created].filter(({ owner }) => owner === null);
  await replaceFact(db, 'relations', JSON.stringify([...new Set(ours.map(({ name }) => name))]));
}
