import { createHash } from 'node:crypto';
import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import { inSmallBatches } from '../../concurrency/yielding';
import type { Keyring } from '../../crypto/keyring';
import type { Log, TaggedRow } from '../logs';
import { isGenuine } from '../tags';
import type { Finding } from './findings';
import { idsIn, rowsAmong, type Seal } from './seal';

export type SealedRow = TaggedRow<Log> & { id: number; at: Date; tag: string };

/** Reads the rows of several seals at once, since a quiet service makes many seals of a row or two. */
export function readSealedRows(db: Knex, log: Log, seals: Seal[]): Promise<SealedRow[]> {
  const allIds = '(select range_agg(ids) from unnest(cast(:ids as int8multirange[])) ids)';
  return select(db, `select h.* from ${rowsAmong(log, allIds)}`, { ids: seals.map((seal) => seal.ids) });
}

/** The same digest as the sealer has the database compute. */
export function digestOf(rows: SealedRow[]): string {
  const digest = createHash('sha256');
  for (const { id, tag } of rows.toSorted((one, other) => one.id - other.id)) digest.update(`${id}:${tag};`);
  return digest.digest('hex');
}

/** Compares stored rows with the seals that cover them. The seals themselves must have been found genuine. */
export async function checkSealedRows(keyring: Keyring, seals: Seal[], stored: SealedRow[]): Promise<Finding[]> {
  const byId = new Map(stored.map((row) => [row.id, row]));
  const findings: Finding[] = [];
  for (const { log, number, ids, digest } of seals) {
    const findingsBefore = findings.length;
    const rows = [];
    for await (const batch of inSmallBatches(idsIn(ids))) {
      for (const id of batch) {
        const row = byId.get(id);
        if (!row) findings.push({ log, kind: 'removed', at: id });
        else if (!isGenuine(keyring, log, row)) findings.push({ log, kind: 'forged', at: id });
        else rows.push(row);
      }
    }
    if (findings.length === findingsBefore && digestOf(rows) !== digest) {
      findings.push({ log, kind: 'reordered', at: number });
    }
  }
  return findings;
}
