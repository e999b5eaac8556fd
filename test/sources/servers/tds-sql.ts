// What makes a PostgreSQL behave as SQL Server is documented to, as far as the service depends on it.

/** A parameter that is compared with such a column takes its type, and so must lie in its range. */
function timeType(name, first, last) {
  const operator = (sign, index) => `
    create function ${name}_${index}(${name}, ${name}) returns boolean return $1::timestamp ${sign} $2::timestamp;
    create operator ${sign} (leftarg = ${name}, rightarg = ${name}, function = ${name}_${index});`;
  return `
    create domain ${name} as timestamp(3) constraint ${name} check (value between '${first}' and '${last}');
    ${['=', '<', '<=', '>', '>='].map(operator).join('')}`;
}

/** Run it in each database. */
export const SYSTEM_CATALOG = String.raw`
  create schema sys;
  create view sys.tables as select schemaname::text as schema_id, tablename::text as name from pg_tables where schemaname = 'public';
  grant usage on schema sys to public;
  grant select on sys.tables to public;
  create view sys.index_columns as select indrelid::oid as object_id, 1 as key_ordinal, indkey[0] as column_id from pg_index;
  grant select on sys.index_columns to public;
  create function object_id(text) returns oid return to_regclass($1);
  create function col_name(oid, int2) returns text return (select upper(attname) from pg_attribute where attrelid = $1 and attnum = $2);
  create function schema_name(text) returns text return $1;
  create function quotename(text) returns text return quote_ident($1);
  create function has_perms_by_name(text, text, text) returns int return has_table_privilege($1, $3)::int;

  ${timeType('datetime', '1753-01-01', '9999-12-31 23:59:59.997')}
  ${timeType('smalldatetime', '1900-01-01', '2079-06-06 23:59')}
  create domain datetime2 as timestamp;

  -- Style 2 is 16 digits with an exponent. The default is at most six, with an exponent where they are too few.
  create function sys.float_text(x float8, style int) returns text return regexp_replace(
    case when style = 2 then trim(to_char(x, '9.999999999999999EEEE'))
      else to_char(x, '9.99999EEEE')::real::text end, 'e([-+])(\d\d)$', 'e\10\2');
  create function sys.to_varchar(x anyelement, style int) returns text language sql stable as $$
    select case when pg_typeof(x) = 'float8'::regtype then sys.float_text(x::text::float8, style)
      when pg_typeof(x) = 'float4'::regtype then sys.float_text(x::text::float4, style)
      when style = 126 then to_json(x) #>> '{}' else x::text end $$`;

/** Rewrites the little T-SQL that the service speaks, and refuses the habits of other engines. */
function translate(statement, values) {
  if (/\blimit \d|\$\d|`|\bas key\b/i.test(statement)) throw new Error('Incorrect syntax.');
  const [, top] = /^select top \((\d+)\)/.exec(statement) ?? [];
  // PostgreSQL's IN would forget the range of the column's type.
  const asComparisons = (whole, column, list) =>
    /^\d{4}-?\d\d-?\d\d(?:T|$)/.test(values[parseInt(list.slice(2)) - 1])
      ? `(${column} = ${list.replaceAll(', ', ` or ${column} = `)})`
      : whole;
  const rewritten = statement
    .replace(/^select top \(\d+\)/, 'select')
    .replace(/(\S+\]) in \((@p[^)]+)\)/g, asComparisons)
    .replace(/cast\((\S+) as varchar\(50\)\)/g, 'sys.to_varchar($1, 0)')
    .replace(/convert\(varchar\(50\), (\S+), (\d+)\)/g, 'sys.to_varchar($1, $2)')
    .replace(/convert\(varbinary\(500\), (\S+), 2\)/g, `decode($1, 'hex')`)
    .replace(/\[([^\]]+)\]/g, '"$1"')
    .replaceAll(`+ '.' +`, `|| '.' ||`)
    .replaceAll('@p', '$');
  return top ? `${rewritten} limit ${top}` : rewritten;
}

export const DEADLOCK = [
  1205,
  'Transaction (Process ID 52) was deadlocked on lock resources with another process and has been chosen as the deadlock victim. Rerun the transaction.',
];
export const LOCK_TIMEOUT = [1222, 'Lock request time out period exceeded.'];

/** By PostgreSQL's SQLSTATE. */
const ERROR_NUMBERS = { 21000: 512, 22003: 8115, 22007: 241, 22008: 242, 22012: 8134, '22P02': 245 };

function errorFor({ code, constraint, message }) {
  if (code === '40P01') return DEADLOCK;
  if (code === '55P03') return LOCK_TIMEOUT;
  if (code !== '23514') return [ERROR_NUMBERS[code] ?? 50000, message];
  return [242, `The conversion of a varchar data type to a ${constraint} data type resulted in an out-of-range value.`];
}

/** Resolves to a `result`, or to `errors` as pairs of a number and a text. */
export async function execute(client, statement, values) {
  const errors = [];
  for (let text = statement; ;) {
    try {
      const result = await client.query({ text: translate(text, values), values, rowMode: 'array' });
      return errors.length > 0 ? { errors } : { result };
    } catch (error) {
      // PostgreSQL stops at the first unknown column, where SQL Server names them all.
      const [, column] = /^column "(\w+)" does not exist/.exec(error.message) ?? [];
      if (!column) return { errors: errors.length > 0 ? errors : [errorFor(error)] };
      errors.push([207, `Invalid column name '${column}'.`]);
      const rest = text.replace(new RegExp(`\\b${column}\\b`, 'gi'), 'null');
      if (rest === text) return { errors };
      text = rest;
    }
  }
}
