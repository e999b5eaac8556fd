import type { Knex } from 'knex';
import type { Scope } from '../access/scope';
import type { HistoryRow } from './entry';

/**
 * A refusal in one host may name a patient whose cards are all in others. Readers who are limited to some hosts get
 * such a row without the patient.
 */
async function withoutOthersPatients(db: Knex, lpuIds: readonly number[], rows: HistoryRow[]): Promise<HistoryRow[]> {
  const guids = rows.flatMap((row) => (row.outcome === 'issued' ? [] : [row.card_guid, row.person_guid]));
  const cards = await db('cards')
    .whereRaw('(guid = any(:guids) or person_guid = any(:guids)) and lpu_id = any(:lpuIds)', {
      guids: guids.filter((guid) => guid !== null),
      lpuIds: [...lpuIds],
    })
    .select<{ guid: string; person_guid: string }[]>('guid', 'person_guid');
  const own = new Set<string | null>(cards.flatMap((card) => [card.guid, card.person_guid]));
  return rows.map((row) => {
    if (row.outcome === 'issued' || own.has(row.card_guid)) return row;
    return {
      ...row,
      card_guid: null,
      person_guid: own.has(row.person_guid) ? row.person_guid : null,
    };
  });
}

/** The rows with these ids, as far as the scope may see them. */
export async function readRows(
  db: Knex,
  { lpuIds }: Scope,
  ids: number[],
  order: 'asc' | 'desc' = 'asc',
): Promise<HistoryRow[]> {
  if (ids.length === 0) return [];
  const query = db('issuance_history as h')
    .leftJoin('lpus as l', 'l.id', 'h.lpu_id')
    .leftJoin('lpus as d', 'd.guid', 'h.doctor_lpu_guid')
    .whereRaw('h.id = any(?)', [ids])
    .orderByRaw(`h.at ${order}, h.id ${order}`)
    .select<HistoryRow[]>('h.*', 'l.name as lpu_name', 'l.mcod as lpu_mcod', 'd.name as doctor_lpu_name');
  return lpuIds ? withoutOthersPatients(db, lpuIds, await query.whereIn('h.lpu_id', lpuIds)) : query;
}
