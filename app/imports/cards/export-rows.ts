// Writes cards as the rows of a registry file. It lies beside the import because it has to know what that would change.
import { valuesOf, type Card } from '../../registry/cards/card';
import { readCardTexts, TEXT_FIELDS, type Remarks, type TypedTexts } from '../../registry/cards/checks';
import { isClosedOn, NUMBER_FIELDS } from '../../registry/cards/values';
import type { LpuIndex } from '../../registry/lpus/lpu';
import { VERBATIM } from '../cells';
import type { CardField } from '../columns';
import { putCell, type FileRecord } from '../records';
import { cardTexts } from './card-texts';

/** The columns of a registry file, and then the card's present person, which an import ignores. */
export const EXPORT_COLUMNS = [
  'mkab',
  'lpu',
  'personguid',
  'family',
  'name',
  'patronymic',
  'birthday',
  's_pol',
  'n_pol',
  'enp',
  'snils',
  's_doc',
  'n_doc',
  'closed',
  'died',
  'person',
] as const;

export type ExportRow = Partial<Record<(typeof EXPORT_COLUMNS)[number], string>>;

const FORMULA = /^[=+\-@＝＋－＠]/;

/** Cells that read back as these texts. Each is tried on the import, and marked only if that would alter or refuse it. */
function cellsFor(texts: TypedTexts): TypedTexts {
  const cells: TypedTexts = {};
  const record: FileRecord<CardField> = { line: 0, values: {} };
  for (const field of TEXT_FIELDS) {
    const text = texts[field];
    cells[field] = text && FORMULA.test(text) ? `'${text}` : text;
    putCell(record, field, cells[field]);
  }
  const remarks: Remarks = { problems: [], warnings: [] };
  const read = cardTexts(record, remarks);
  readCardTexts(read, remarks);
  for (const field of TEXT_FIELDS) {
    const text = texts[field];
    const isRefused = remarks.problems.some((problem) => problem.field === field);
    if (text && (isRefused || read[field] !== text)) cells[field] = VERBATIM + text;
  }
  return cells;
}

/** A card that a clerk has closed is closed now, whatever later date its file gave. */
function closedCell(card: Card, today: string): string {
  const { closed } = valuesOf(card);
  if (card.closedByClerk && !isClosedOn(today, { closed })) return '1';
  return closed === true ? '1' : (closed ?? '0');
}

/** A card takes as many rows as it has numbers in any one field. */
export function exportRows(card: Card, lpus: LpuIndex, today: string): ExportRow[] {
  const lpu = lpus.byId(card.lpuId);
  const values = valuesOf(card);
  const rowCount = Math.max(1, ...NUMBER_FIELDS.map((field) => values[field]?.length ?? 0));
  return Array.from({ length: rowCount }, (_, row) => ({
    mkab: card.guid,
    lpu: lpu?.mcod ?? lpu?.guid,
    personguid: values.personGuid,
    birthday: card.birthday,
    closed: closedCell(card, today),
    died: values.died,
    person: card.person,
    ...cellsFor({
      family: values.family,
      name: values.name,
      patronymic: values.patronymic,
      s_pol: values.policy?.[row]?.series,
      n_pol: values.policy?.[row]?.number,
      enp: values.enp?.[row]?.number,
      snils: values.snils?.[row]?.number,
      s_doc: values.document?.[row]?.series,
      n_doc: values.document?.[row]?.number,
    }),
  }));
}
