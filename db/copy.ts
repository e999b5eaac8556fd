import { pipeline } from 'node:stream/promises';
import type { Knex } from 'knex';
import { from as copyFrom } from 'pg-copy-streams';
import { withClient } from './sql';

export type CopyValue = string | number | boolean | null;
type Chunks<Chunk> = AsyncIterable<Chunk> | Iterable<Chunk>;

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };

function copyText(value: CopyValue): string {
  if (typeof value !== 'string') return value === null ? '\\N' : String(value);
  return /[\\\t\n\r]/.test(value) ? value.replace(/[\\\t\n\r]/g, (character) => ESCAPES[character] ?? '') : value;
}

/** Streams text in COPY's format into `target`, a table with or without a list of columns. */
export function copyLines(db: Knex, target: string, lines: Chunks<string>): Promise<void> {
  return withClient(db, (client) => pipeline(lines, client.query(copyFrom(`copy ${target} from stdin`))));
}

export function copyRows(db: Knex, target: string, chunks: Chunks<CopyValue[][]>): Promise<void> {
  async function* lines(): AsyncGenerator<string> {
    for await (const rows of chunks) {
      if (rows.length > 0) yield rows.map((row) => `${row.map(copyText).join('\t')}\n`).join('');
    }
  }
  return copyLines(db, target, lines());
}
