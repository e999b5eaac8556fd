import type { HostConnection } from '../engines/connection';
import type { Column, Row } from '../engines/engine';
import type { SourceSettings } from '../source';
import { mapColumns, type ColumnMap } from './columns';
import type { Condition } from './conditions';
import { PRESETS } from './presets';

export interface Filter {
  column: Column;
  condition: Condition;
  limit?: { rows: number; order?: Column };
}

/** The only statements that a host ever gets from us: the source's query inside a SELECT of ours. */
export interface Statements {
  columns: () => Promise<ColumnMap>;
  select: (columns: Column[], filter: Filter) => Promise<Row[]>;
  countDistinct: (filter: Filter) => Promise<number>;
}

export function createStatements(
  connection: Pick<HostConnection, 'dialect' | 'query'>,
  source: Pick<SourceSettings, 'preset' | 'query'>,
): Statements {
  const { dialect } = connection;
  const from = `from (\n${source.preset ? PRESETS[source.preset](dialect.quote('key')) : (source.query ?? '')}\n) q`;
  const nameOf = ({ name }: Column): string => `q.${dialect.quote(name)}`;
  let known: ColumnMap | undefined;

  async function run(list: string, { column, condition, limit }: Filter): Promise<Row[]> {
    const values: string[] = [];
    const where = condition(nameOf(column), column.type, (value, type) => dialect.parameter(values.push(value), type));
    const rest = `${from} where ${where}${limit?.order ? ` order by ${nameOf(limit.order)}` : ''}`;
    const hinted = `${dialect.mergeHint?.('q') ?? ''}${list}`;
    const sql = limit ? dialect.limited(hinted, rest, limit.rows) : `select ${hinted} ${rest}`;
    try {
      return (await connection.query(sql, values)).rows;
    } catch (error) {
      // The host's system may have been upgraded, and a column changed its type.
      known = undefined;
      throw error;
    }
  }

  return {
    columns: async () => (known ??= mapColumns((await connection.query(`select * ${from} where 1 = 0`)).columns)),
    select: (columns, filter) => run(columns.map((one) => dialect.read(nameOf(one), one.type)).join(', '), filter),
    countDistinct: async (filter) => Number((await run(`count(distinct ${nameOf(filter.column)})`, filter))[0]?.[0]),
  };
}
