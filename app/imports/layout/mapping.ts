import { FIELD_WITH_FALLBACKS, fieldsOf, headingKey, isOurOwn, recognise } from '../columns';
import { fileError } from '../file-errors';
import type { ImportKind, ImportOptions } from '../report';

export interface Column {
  /** The column's number, from 1, where it has no heading. */
  heading: string;
  /** `undefined` for a column that is ignored. */
  field?: string;
  /** Where several columns may supply a field, the lowest comes first. */
  preference?: number;
  /** The user has chosen to ignore it, or we wrote it ourselves, so there is nothing to say about it. */
  dismissed?: boolean;
}

function chosenField(heading: string, index: number, chosen: ImportOptions['columns'] = {}): string | undefined {
  const key = headingKey(heading);
  return Object.entries(chosen).find(([name]) => name === String(index + 1) || (key && headingKey(name) === key))?.[1];
}

/** Gives each column its field. The user's word comes first, and takes the field from any other column. */
export function mapColumns(kind: ImportKind, names: string[], options: ImportOptions): Column[] {
  const chosenFields = Object.values(options.columns ?? {});
  return names.map((name, index) => {
    const heading = name || String(index + 1);
    const chosen = chosenField(name, index, options.columns);
    if (chosen) return { heading, field: chosen };
    if (chosen === '' || isOurOwn(name)) return { heading, dismissed: true };
    const recognised = recognise(kind, name);
    return recognised && !chosenFields.includes(recognised.field) ? { heading, ...recognised } : { heading };
  });
}

/** The two kinds share `lpu` and `name`, so a list of patients could otherwise rename its clinics. */
function checkKind(kind: ImportKind, columns: Column[]): void {
  const has = (other: ImportKind, field: string): boolean =>
    columns.some(({ heading, dismissed }) => !dismissed && recognise(other, heading)?.field === field);
  const ofPatients = has('cards', 'birthday') || has('cards', 'family') || has('cards', 'mkab');
  if (kind === 'lpus' && has('cards', 'birthday')) throw fileError.holdsCards();
  if (kind === 'cards' && !ofPatients && has('lpus', 'name') && has('lpus', 'mcod')) {
    if (columns.every(({ field }) => !field || field === 'lpu' || field === 'name')) throw fileError.holdsLpus();
  }
}

/** Refuses a mapping that names what is not there, or that leaves any doubt about a field's column. */
export function checkMapping(kind: ImportKind, columns: Column[], options: ImportOptions): void {
  for (const [name, field] of Object.entries(options.columns ?? {})) {
    if (field && !fieldsOf(kind).includes(field)) throw fileError.noSuchField(field, fieldsOf(kind).join(', '));
    if (!columns.some(({ heading }, index) => chosenField(heading, index, { [name]: field }) !== undefined)) {
      throw fileError.noSuchColumn(name);
    }
  }
  if (!columns.some((column) => column.field)) throw fileError.noHeader();
  checkKind(kind, columns);
  for (const column of columns) {
    const first = columns.find((other) => other.field === column.field);
    if (column.field && first && first !== column && column.field !== FIELD_WITH_FALLBACKS[kind]) {
      throw fileError.twoColumns(first.heading, column.heading, column.field);
    }
  }
}

const SHARED_CELLS: Partial<Record<string, string>> = {
  family: 'fullname',
  name: 'fullname',
  patronymic: 'fullname',
  s_pol: 'policy',
  n_pol: 'policy',
  s_doc: 'document',
  n_doc: 'document',
};

/** The heading under which the user will find a field, which may share a cell with others. */
export function headingOf({ columns }: { columns: Column[] }, field: string | undefined): string | undefined {
  const under = (wanted: string | undefined): string | undefined =>
    wanted && columns.find((column) => column.field === wanted)?.heading;
  return field && (under(field) ?? under(SHARED_CELLS[field]) ?? field);
}
