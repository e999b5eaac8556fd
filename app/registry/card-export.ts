import type { Card } from './card';
import { NUMBER_FIELDS } from './card-values';
import type { LpuIndex } from './lpu';

/** The columns of a registry file, and then the card's present person, which an import ignores. */
export const EXPORT_COLUMNS = [
  ...['mkab', 'lpu', 'personguid', 'family', 'name', 'patronymic', 'birthday'],
  ...['s_pol', 'n_pol', 'enp', 'snils', 's_doc', 'n_doc', 'closed', 'died', 'person'],
];

/** A card takes as many rows as it has numbers in any one field. */
export function exportRows(card: Card, lpus: LpuIndex): (string | undefined)[][] {
  const lpu = lpus.byId(card.lpuId);
  const closed =
    typeof card.closed === 'string' && card.closedBy !== 'console' ? card.closed : card.closedBy ? '1' : '0';
  const rowCount = Math.max(1, ...NUMBER_FIELDS.map((field) => card[field]?.length ?? 0));
  return Array.from({ length: rowCount }, (_, row) => [
    card.guid,
    lpu?.mcod ?? lpu?.guid,
    card.personGuid,
    card.family,
    card.name,
    card.patronymic,
    card.birthday,
    card.policy?.[row]?.series,
    card.policy?.[row]?.number,
    card.enp?.[row]?.number,
    card.snils?.[row]?.number,
    card.document?.[row]?.series,
    card.document?.[row]?.number,
    closed,
    card.died,
    card.person,
  ]);
}
