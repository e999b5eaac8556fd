import { pipeline } from 'node:stream/promises';
import type { Knex } from 'knex';
import { from as copyFrom } from 'pg-copy-streams';
import { withClient } from './sql';

export type CopyValue = string | number | boolean | null;
type Chunks<Chunk> = AsyncIterable<Chunk> | Iterable<Chunk>;

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };

const escaped = (value: CopyValue): string =>
  String(value ?? '').replace(/[\\\t\n\r]/g, (character) => ESCAPES[character] ?? '');

/** PostgreSQL's text for an array. */
export function arrayLiteral(items: readonly string[]): string {
  // GUIDs and nearly all numbers need no quotes.
  if (/^[\w-]*$/.test(items.join(''))) return `{${items.join()}}`;
  return `{${items.map((item) => `"${item.replace(/["\\]/g, '\\$&')}"`).join()}}`;
}

const plainLines: RegExp[] = [];

/** Hardly any row needs escaping, and one look at its whole line is much cheaper than one at each value. */
function lineOf(row: CopyValue[]): string {
  const plain = (plainLines[row.length] ??= new RegExp(
    String.raw`^(?:[^\\\t\n\r]*\t){${row.length - 1}}[^\\\t\n\r]*$`,
  ));
  const line = row.join('\t');
  return `${plain.test(line) ? line : row.map(escaped).join('\t')}\n`;
}

/** A longer text would be a large object, which is slow to allocate. */
const MOST_CHARACTERS = 30_000;

export function* linesOf(rows: CopyValue[][]): Generator<string> {
  let text = '';
  for (const row of rows) {
    if (text.length > MOST_CHARACTERS) {
      yield text;
      text = '';
    }
    text += lineOf(row);
  }
  yield text;
}

/** Streams text in COPY's format into `target`, a table with or without a list of columns. */
export function copyLines(db: Knex, target: string, lines: Chunks<string | Buffer>, options = ''): Promise<void> {
  return withClient(db, (client) => pipeline(lines, client.query(copyFrom(`copy ${target} from stdin ${options}`))));
}

/** An empty string arrives as null. */
export function copyRows(db: Knex, target: string, chunks: Chunks<CopyValue[][]>): Promise<void> {
  async function* lines(): AsyncGenerator<string> {
    for await (const rows of chunks) yield* linesOf(rows);
  }
  return copyLines(db, target, lines(), `(null '')`);
}
