import type { Knex } from 'knex';
import type { WriteQueue } from '../../../db/write-queue';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import type { NumberKey } from '../rules/numbers';
import type { PeopleCounts } from '../rules/people';

export interface ChangeOptions {
  actor: Actor;
  /** As `YYYY-MM-DD`, in the service's time zone. */
  today: string;
  /** Left out by a change that keeps no record of each card. */
  staffLog?: Pick<StaffLog, 'record'>;
  /** Goes into the staff log. */
  reason?: string;
  /** Keeps what each card was, so that the change can be reverted. */
  revertible?: boolean;
  /** Counts, takes no lock and writes nothing. */
  dryRun?: boolean;
  /** Takes any number of cards that are linked to each other, in as much memory as they need. */
  anySize?: boolean;
}

/** One change, while it passes over its edits. */
export interface Pass {
  readonly trx: Knex.Transaction;
  readonly options: ChangeOptions;
  readonly version: number;
  /** `common` follows the cards that have been written so far. */
  readonly context: { today: string; common: Set<NumberKey> };
  /** The numbers and names that link nobody because so many of the edited cards have them. */
  readonly crowded: ReadonlySet<string>;
  /** The registry was empty, so no edit has a link to a stored card. */
  readonly isFirst: boolean;
  /** Cards as the writer read them, which the first chunk need not read again. */
  readonly asRead: Map<Guid, Card>;
  /** What earlier chunks have yet to write. It has to be drained before the registry is read. */
  readonly writes: WriteQueue;
  readonly counts: PeopleCounts;
  /** The cards that have taken a clerk's death away with them. */
  readonly lostDeaths: Card[];
}
