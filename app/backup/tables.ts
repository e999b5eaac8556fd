import type { Knex } from 'knex';
import { select, selectOne } from '../../db/sql';
import { ownRelations } from '../../db/tables';
import { NOT_SAVED, type Checksum, type TableHeader } from './format';

/** What a backup of this database holds. */
export async function savedRelations(db: Knex): Promise<{ tables: string[]; sequences: string[] }> {
  const saved = (await ownRelations(db)).filter(({ name, owner }) => !NOT_SAVED.includes(owner ?? name));
  return {
    tables: saved.filter(({ kind }) => kind === 'table').map(({ name }) => name),
    sequences: saved.filter(({ kind }) => kind === 'sequence').map(({ name }) => name),
  };
}

/** Generated columns are left out, since they cannot be written. */
export async function columnsOf(db: Knex, table: string): Promise<string[]> {
  const sql = `select attname as name from pg_attribute
    where attrelid = cast(quote_ident(:table) as regclass) and attnum > 0 and not attisdropped and attgenerated = ''
    order by attnum`;
  return (await select<{ name: string }>(db, sql, { table })).map(({ name }) => name);
}

/**
 * The digest is the sum of 64 bits of each row's SHA-256, so the order of the rows does not matter. The server computes
 * it from the table, at both ends, and so it covers every step between them. It detects damage, not forgery.
 */
export function checksumOf(db: Knex, { table, columns }: TableHeader): Promise<Checksum> {
  const row = `format('${columns.map(() => '%L').join(',')}', :columns:)`;
  const hash = `cast(cast('x' || encode(sha256(convert_to(${row}, 'UTF8')), 'hex') as bit(64)) as bigint)`;
  const sql = `select count(*) as rows, cast(coalesce(sum(${hash}), 0) as text) as digest from :table:`;
  return selectOne<Checksum>(db, sql, { table, columns });
}
