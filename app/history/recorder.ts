import type { Lane } from '../../db/lane';
import { isDataError } from '../../db/sql';
import { createBatcher } from '../platform/batcher';
import type { Keyring } from '../platform/keyring';
import type { HistoryEntry } from './entry';
import { TAGGED_COLUMNS, tagOf } from './logs';

export interface Recorder {
  /** Resolves once the row is committed to disk. */
  record(entry: HistoryEntry): Promise<unknown>;
  waiting(): number;
}

const COLUMNS = [...TAGGED_COLUMNS.issuance_history, 'tag'].join(', ');
const INSERT = `
  insert into issuance_history (${COLUMNS})
  select ${COLUMNS} from json_populate_recordset(null::issuance_history, $1)`;

export function createRecorder(lane: Lane, keyring: Keyring): Recorder {
  const batcher = createBatcher<string, unknown>({
    run: (rows) => lane.query({ name: 'record', text: INSERT, values: [`[${rows.join(',')}]`] }),
    mayBeOneItem: isDataError,
  });
  return {
    record: (entry) => batcher.add(JSON.stringify({ ...entry, tag: tagOf(keyring, 'issuance_history', entry) })),
    waiting: () => batcher.waiting(),
  };
}
