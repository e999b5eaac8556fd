import type { Guid } from '../../identifiers/guid';
import type { Remark, Remarks } from '../cards/checks';
import type { CardValues } from '../cards/values';
import type { Identity } from '../rules/compare';
import type { Statement } from '../cards/statements';

/** One row of a file, a batch or a host's database, checked and normalised. */
export interface CardRecord extends Remarks {
  /** Names the row in what is reported. No two records of a load may have the same. */
  line: number;
  mkab: Guid | undefined;
  /** For a row without `mkab`: the GUID that its card gets, unless it turns out to be a known one. */
  guidIfNew?: Guid;
  statement: Statement;
  /** The statement's names and numbers, normalised. */
  keys: Omit<Identity, 'birthday'>;
  /** What the patient's data were before the change that the row reports. */
  former?: Partial<Pick<CardValues, 'family' | 'name' | 'patronymic' | 'birthday'>>;
  /** What a new card would lack. A known card has it already, and keeps it. */
  problemsIfNew: Remark[];
}

/** The problems or warnings of one row. */
export interface RowRemarks {
  line: number;
  remarks: Remark[];
}
