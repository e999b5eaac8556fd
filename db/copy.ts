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
  return plain.test(line) ? line : row.map(escaped).join('\t');
}

const BUFFER_BYTES = 64 * 1024;
/** UTF-8 takes at most this many bytes for one unit of a JavaScript string. */
const MOST_BYTES_TO_A_UNIT = 3;
const LINE_FEED = 0x0a;

/** Rows in COPY's format. Each becomes bytes at once, since joining their lines first would copy them once more. */
export class CopyBuffer {
  private readonly full: Buffer[] = [];
  private last = Buffer.alloc(0);
  private used = 0;

  add(rows: CopyValue[][]): this {
    for (const row of rows) {
      const line = lineOf(row);
      const most = line.length * MOST_BYTES_TO_A_UNIT + 1;
      if (this.used + most > this.last.length) {
        if (this.used > 0) this.full.push(this.last.subarray(0, this.used));
        this.last = Buffer.allocUnsafe(Math.max(most, BUFFER_BYTES));
        this.used = 0;
      }
      this.used += this.last.write(line, this.used);
      this.last[this.used++] = LINE_FEED;
    }
    return this;
  }

  parts(): Buffer[] {
    return this.used > 0 ? [...this.full, this.last.subarray(0, this.used)] : this.full;
  }
}

/** Streams text in COPY's format into `target`, a table with or without a list of columns. */
export function copyLines(db: Knex, target: string, lines: Chunks<string | Buffer>, options = ''): Promise<void> {
  return withClient(db, (client) => pipeline(lines, client.query(copyFrom(`copy ${target} from stdin ${options}`))));
}

/** An empty string arrives as null. */
export function copyRows(db: Knex, target: string, chunks: Chunks<CopyValue[][]>): Promise<void> {
  async function* lines(): AsyncGenerator<Buffer> {
    for await (const rows of chunks) yield* new CopyBuffer().add(rows).parts();
  }
  return copyLines(db, target, lines(), `(null '')`);
}
