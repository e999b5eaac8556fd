import type { Guid } from '../../identifiers/guid';
import type { Remark, Remarks } from '../cards/checks';
import type { Row } from '../rules/rows';

/** One row of a file, a batch or a host's database, checked and normalised. */
export interface CardRecord extends Remarks, Pick<Row, 'statement' | 'keys' | 'former'> {
  /** Names the row in what is reported. No two records of a load may have the same. */
  line: number;
  mkab: Guid | undefined;
  /** For a host's row: the card that its key has stood for so far, and the GUID that follows from the key. */
  key?: Row['key'];
  /** What a new card would lack. A known card has it already, and keeps it. */
  problemsIfNew: Remark[];
}

/** The problems or warnings of one row. */
export interface RowRemarks {
  line: number;
  remarks: Remark[];
}
