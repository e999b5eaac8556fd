import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { Knex } from 'knex';
import { fileError } from '../file-errors';
import { LIMITS } from '../limits';

declare module 'knex/types/tables' {
  interface Tables {
    import_uploads: { import_id: number; part: number; data: Buffer };
  }
}

const PART_BYTES = 512 * 1024;

/** Keeps an upload in the database, where whichever node gets the confirmation can find it. */
export async function storeUpload(db: Knex, id: number, file: AsyncIterable<Buffer>): Promise<void> {
  let pieces: Buffer[] = [];
  let [part, pending, total] = [0, 0, 0];
  async function flush(): Promise<void> {
    await db('import_uploads').insert({ import_id: id, part: part++, data: Buffer.concat(pieces) });
    [pieces, pending] = [[], 0];
  }

  for await (const piece of file) {
    pieces.push(piece);
    pending += piece.length;
    total += piece.length;
    if (total > LIMITS.fileBytes) throw fileError.tooLarge();
    if (pending >= PART_BYTES) await flush();
  }
  await flush();
}

async function* partsOf(db: Knex, id: number): AsyncGenerator<Buffer> {
  for (let part = 0; ; part++) {
    const row = await db('import_uploads').where({ import_id: id, part }).first('data');
    if (!row && part === 0) throw fileError.uploadLost();
    if (!row) return;
    yield row.data;
  }
}

export async function fetchUpload(db: Knex, id: number, path: string): Promise<void> {
  await pipeline(partsOf(db, id), createWriteStream(path));
}
