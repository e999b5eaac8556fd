import type { Knex } from 'knex';
import type { GuidSet } from '../../../db/guid-set';
import type { Spool, SpoolEntry } from '../../../db/spool';
import type { Guid } from '../../identifiers/guid';
import type { ChangeOptions, Plan } from '../changes';
import type { Row } from '../rules/rows';
import type { Writer } from '../rules/writers';
import type { RowRemarks } from './record';

/** A row is rejected if its card is not the writer's to change. A source keeps the cards of its rows from then on. */
export interface LoadOptions extends ChangeOptions, Writer {
  /** Takes the good rows. Otherwise one rejected row holds back them all. */
  skipInvalid?: boolean;
  /** The rows are every card of their ЛПУ, and of these, so the other cards there are missing. */
  full?: { lpuIds: readonly number[]; acceptMissing?: boolean };
  onStage?: (stage: 'waiting' | 'matching' | 'writing') => void;
  /** Hears of the rejected rows, in the order of their lines. */
  onRejected?: (rows: RowRemarks[]) => Promise<void> | void;
  /** Hears what the registry has to say of accepted rows. `warnedBefore` is true if the record had warnings too. */
  onWarning?: (row: RowRemarks, warnedBefore: boolean) => void;
  /** Hears which card each accepted line is. */
  onPlaced?: (line: number, card: Guid) => void;
}

export interface CardCounts {
  added: number;
  /** Of `added`, those whose GUID we made up. */
  madeUp: number;
  changed: number;
  /** Known cards only: a card that arrives closed counts as added. */
  closed: number;
  reopened: number;
  /** Cards that the rows call open, and that stay as a clerk closed them. */
  keptClosed: number;
  /** Cards whose rows have passed to other cards. */
  missing: number;
}

/** Something to be said about a row. It is kept until the end, so that it can be told in the order of the lines. */
export interface Note extends RowRemarks {
  row: Pick<Row, 'guid' | 'statement' | 'keys' | 'warned'>;
}

/** One load, while it finds out which card each row is. */
export interface Load {
  readonly trx: Knex.Transaction;
  readonly options: LoadOptions;
  readonly plan: Plan;
  readonly counts: CardCounts;
  /** The rows that have to be compared with the cards of their ЛПУ. */
  readonly unmatched: Spool<Row>;
  /** The known cards that a row has turned out to be. None of them is any other row's. */
  readonly taken: GuidSet;
  /** The cards whose rows have passed to other cards. They go missing, unless another row takes them. */
  readonly released: Spool<Guid>;
  readonly rejected: Spool<Note>;
  readonly warned: Spool<Note>;
  /** The ЛПУ that the rows are about. */
  readonly lpuIds: Set<number>;
}

export function notesOn(row: Note['row'] & Pick<Row, 'lines'>, remarks: Note['remarks']): SpoolEntry<Note>[] {
  return row.lines.map((line) => ({ item: { line, remarks, row }, batch: String(line).padStart(12) }));
}
