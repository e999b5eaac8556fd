import type { Guid } from '../../identifiers/guid';
import type { Remark, Remarks } from '../cards/checks';
import type { Row } from '../rules/rows';

/** One row of a file, a batch or a host's database, checked and normalised. */
export interface CardRecord extends Remarks, Pick<Row, 'statement' | 'keys' | 'former' | 'key'> {
  /** Names the row in what is reported. No two records of a load may have the same. */
  line: number;
  mkab: Guid | undefined;
  /** What a new card would lack. A known card has it already, and keeps it. */
  problemsIfNew: Remark[];
}

/** The problems or warnings of one row. */
export interface RowRemarks {
  line: number;
  remarks: Remark[];
}
