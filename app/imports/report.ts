import type { Scope } from '../access/scope';
import type { Actor } from '../history/staff-actions';
import type { StaffLog } from '../history/staff-log';
import { message, type Text } from '../messages';
import type { Remark } from '../registry/cards/checks';
import type { Loss } from '../registry/loading/whole-export';
import type { LpuIndex } from '../registry/lpus/lpu';
import type { LpuSnapshot } from '../registry/lpus/revert';

export type ImportKind = 'cards' | 'lpus';
export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** What the user may say about a file. Whatever is left out is told from its content. */
export interface ImportOptions {
  encoding?: string;
  dateOrder?: DateOrder;
  sheet?: string;
  /** From a column's heading, or its number from 1, to a field; an empty field ignores the column. */
  columns?: Record<string, string>;
  /** The first row holds data, not headings. */
  noHeader?: boolean;
  /** The ЛПУ of cards that name none. */
  lpu?: string;
  /** The file has every card of its ЛПУ, so their other cards are missing. */
  full?: boolean;
  /** Takes a whole export even if suspiciously many cards are missing from it. */
  acceptMissing?: boolean;
  skipInvalid?: boolean;
  dryRun?: boolean;
}

/** The problems or warnings of one row. */
export interface RowRemarks {
  line: number;
  remarks: Remark[];
}

export interface Summary {
  rows: number;
  added: number;
  /** Of `added`, the cards that came without `mkab`, and got a GUID of ours. */
  madeUp: number;
  changed: number;
  unchanged: number;
  /** Known cards only: a card that arrives closed counts as added. */
  closed: number;
  reopened: number;
  /** Cards that the file calls open, and that stay as a clerk closed them. */
  keptClosed: number;
  /** People made out of several, people divided, and people newly in conflict. */
  joined: number;
  parted: number;
  conflicts: number;
  rejected: number;
  warned: number;
  /** Set for a whole export. */
  loss?: Loss;
  /** False after a dry run, and when rejected rows or a suspicious loss held back the whole file. */
  applied: boolean;
}

/** What it takes to revert an import: the version of the registry that it made, or the ЛПУ before and after. */
export interface Undo {
  version?: number;
  lpus?: LpuSnapshot[];
}

export interface Progress {
  stage: 'reading' | 'waiting' | 'matching' | 'writing';
  rows: number;
}

/** Hears of an import as it goes. Rejections and warnings each arrive in the order of their lines. */
export interface Listener {
  progress(progress: Progress): void;
  rejected(rows: RowRemarks[]): Promise<void> | void;
  warned(row: RowRemarks): void;
}

/** One import under way: who runs it, how, and who is listening. */
export interface ImportRun {
  actor: Actor;
  /** Less than the whole region only for the batch of a limited application. */
  scope: Scope;
  options: ImportOptions;
  listener: Listener;
  staffLog: Pick<StaffLog, 'record'>;
  timeZone: string;
  /** The ЛПУ, if the caller has just read them. */
  lpus?: LpuIndex;
  /** Left out by an import that cannot be reverted, which then keeps no old values. */
  keepUndo?: (undo: Undo) => void;
}

export const EMPTY_SUMMARY: Readonly<Summary> = {
  rows: 0,
  added: 0,
  madeUp: 0,
  changed: 0,
  unchanged: 0,
  closed: 0,
  reopened: 0,
  keptClosed: 0,
  joined: 0,
  parted: 0,
  conflicts: 0,
  rejected: 0,
  warned: 0,
  applied: false,
};

/** All or nothing, unless the user has asked for the good rows alone. */
export function shouldApply({ rejected }: Summary, { dryRun, skipInvalid }: ImportOptions): boolean {
  return !dryRun && (rejected === 0 || skipInvalid === true);
}

export const REQUIRED: Text = message('cell.required');
