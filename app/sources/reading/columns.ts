import { recognise, type CardField } from '../../imports/columns';
import { message } from '../../messages';
import type { Column } from '../engines/engine';
import { HostError } from '../engines/host-error';
import { EXTRA_FIELDS } from './presets';

export type SourceField = CardField | (typeof EXTRA_FIELDS)[number];

/** Which of a query's columns holds what. */
export interface ColumnMap {
  key: Column;
  fields: Map<SourceField, Column>;
  /** The names of the columns that are no field of a card. They are never read. */
  ignored: string[];
}

const REQUIRED: SourceField[][] = [
  ['birthday'],
  ['family', 'name', 'fullname'],
  ['mkab', 'personguid', 'n_pol', 'enp', 'snils', 'n_doc', 'policy', 'document'],
];

function fieldNamed(name: string): SourceField | undefined {
  const extra = EXTRA_FIELDS.find((field) => field === name.toLowerCase());
  return extra ?? (recognise('cards', name)?.field as CardField | undefined);
}

/** Columns go by the names that an imported file's may have. */
export function mapColumns(columns: Column[]): ColumnMap {
  const key = columns.find(({ name }) => name.toLowerCase() === 'key');
  if (!key) throw new HostError('query', message('sources.noColumn', { names: 'key' }));

  const fields = new Map<SourceField, Column>();
  const ignored: string[] = [];
  for (const column of columns.filter((other) => other !== key)) {
    const field = fieldNamed(column.name);
    if (field && fields.has(field)) throw new HostError('query', message('sources.twoColumns', { field }));
    if (field) fields.set(field, column);
    else ignored.push(column.name);
  }

  const lacking = REQUIRED.find((choices) => !choices.some((field) => fields.has(field)));
  if (lacking) throw new HostError('query', message('sources.noColumn', { names: lacking.join(' / ') }));
  return { key, fields, ignored };
}
