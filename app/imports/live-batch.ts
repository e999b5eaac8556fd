import { Malformed } from '../identifiers/parsed';
import { printable } from '../identifiers/text';
import { message } from '../messages';
import type { CardField } from './columns';
import { columnWarnings } from './layout/ignored-columns';
import { mapColumns, type Column } from './layout/mapping';
import type { RawCell } from './readers/table';
import { putCell, type FileRecord } from './records';
import type { RowRemarks } from './report';

/** A live update read as a file is: its keys are the headings, and a card's place in the batch, from 1, is its line. */
export interface Batch {
  records: FileRecord<CardField>[];
  ignoredFields: string[];
  /** For ignored keys that look as if they matter, each at the first card that has it. */
  warnings: RowRemarks[];
}

const NOT_A_VALUE = new Malformed(message('cell.notAValue'));
const TWO_NAMES = message('cell.twoNames');

/** `null` clears a field, as an empty cell does. */
function cellOf(value: unknown): RawCell {
  if (value === null) return '';
  if (typeof value === 'number') return { digits: String(value) };
  return typeof value === 'string' || typeof value === 'boolean' ? String(value) : NOT_A_VALUE;
}

let lastMapping = { keys: '', columns: [] as Column[] };

/** A clinic's system sends the same keys every time, and recognising them costs more than checking a card. */
function columnsFor(keys: string[]): Column[] {
  const text = JSON.stringify(keys);
  if (lastMapping.keys !== text) lastMapping = { keys: text, columns: mapColumns('cards', keys, {}) };
  return lastMapping.columns;
}

export function readBatch(cards: object[]): Batch {
  const keys = [...new Set(cards.flatMap((card) => Object.keys(card)))];
  const columns = columnsFor(keys);
  const fields = new Map(keys.map((key, index) => [key, columns[index]?.field as CardField | undefined]));

  const records = cards.map((card, index) => {
    const record: FileRecord<CardField> = { line: index + 1, values: {} };
    for (const [key, value] of Object.entries(card)) {
      const field = fields.get(key);
      if (field && field in record.values) record.damage = [{ field, text: TWO_NAMES }];
      else if (field) putCell(record, field, cellOf(value));
    }
    return record;
  });

  return {
    records,
    ignoredFields: columns
      .filter(({ field, dismissed }) => !field && !dismissed)
      .map(({ heading }) => printable(heading)),
    warnings: columnWarnings(columns).map(({ heading, text, field }) => ({
      line: cards.findIndex((card) => heading in card) + 1,
      remarks: [
        {
          field: printable(heading),
          text: field
            ? message('column.keyToRename', { reason: text.ru, field })
            : message('column.keyIgnored', { reason: text.ru }),
        },
      ],
    })),
  };
}
