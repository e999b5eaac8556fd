import type { DedicatedConnection } from '../../db/dedicated-connection';
import { isDataError } from '../../db/sql';
import { createBatcher } from '../concurrency/batcher';
import type { Keyring } from '../crypto/keyring';
import type { HistoryEntry } from './entry';
import { TAGGED_COLUMNS } from './logs';
import { contentsOf, tagOf } from './tags';

export interface Recorder {
  /** Resolves once the row is committed to disk. */
  record(entry: HistoryEntry): Promise<unknown>;
  waiting(): number;
}

const LOG = 'issuance_history';
const COLUMNS = [...TAGGED_COLUMNS[LOG], 'tag'];

/** The other columns are text. */
const TYPES: Partial<Record<string, string>> = {
  at: 'timestamptz',
  expires_at: 'timestamptz',
  status: 'integer',
  rule: 'integer',
  application_id: 'integer',
  lpu_id: 'integer',
  request_id: 'uuid',
  jti: 'uuid',
  lpu_guid: 'uuid',
  card_guid: 'uuid',
  person_guid: 'uuid',
  doctor_lpu_guid: 'uuid',
  registry_version: 'bigint',
};

/**
 * Holds until the transaction ends. The rows must be on disk before anyone is answered, whatever the server's default
 * is. The trigger that would queue them is turned off, as it costs about a tenth of the whole insert.
 */
const SETTINGS = `
  select set_config('lpu_auth.queues_own_rows', 'on', true) = 'on'
    and (current_setting('synchronous_commit') <> 'off' or set_config('synchronous_commit', 'on', true) = 'on')`;

/**
 * Inserts rows and queues their ids for the sealer. A row is sent as the JSON array that its tag covers, with the tag
 * appended, so that it is serialised only once.
 */
const INSERT = `
  with added as (
    insert into ${LOG} (${COLUMNS.join(', ')})
    select ${COLUMNS.map((column, place) => `(fields ->> ${place})::${TYPES[column] ?? 'text'}`).join(', ')}
    from jsonb_array_elements($1) as fields
    where (${SETTINGS})
    returning id
  )
  insert into unsealed_rows (log, ids, row_count)
  select '${LOG}', range_agg(int8range(id, id + 1)), count(*) from added`;

export function createRecorder(connection: DedicatedConnection, keyring: Keyring): Recorder {
  const batcher = createBatcher<string, unknown>({
    run: (rows) => connection.query({ name: 'record', text: INSERT, values: [`[${rows.join(',')}]`] }),
    mayBeOneItem: isDataError,
  });
  return {
    record(entry) {
      const contents = contentsOf(LOG, entry);
      return batcher.add(`${contents.slice(0, -1)},"${tagOf(keyring, LOG, contents)}"]`);
    },
    waiting: () => batcher.waiting(),
  };
}
