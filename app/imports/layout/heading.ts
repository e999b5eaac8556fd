import { headingKey, isAboutSomeoneElse, isFormatHint, recognise } from '../columns';
import type { ImportKind } from '../report';
import { holdsValues, isColumnNumbers, type TextRow } from './row-kinds';

export interface Heading {
  /** One row, or several whose cells are merged into groups: «Полис» above «Серия» and «Номер». */
  rows: TextRow[];
  /** One name for each column. */
  names: string[];
}

interface Search {
  kind: ImportKind;
  /** The headings that the user has mapped by name. */
  chosen: string[];
}

const MAX_HEADING_ROWS = 3;

const filledIn = ({ texts }: TextRow): string[] => texts.filter(Boolean);

function isKnown(name: string, { kind, chosen }: Search): boolean {
  return recognise(kind, name) !== undefined || chosen.some((one) => headingKey(one) === headingKey(name));
}

const scoreOf = (names: string[], search: Search): number => names.filter((name) => isKnown(name, search)).length;

/** A column's name from the cells above it, top first. A group's name counts only where it changes the meaning. */
function nameOf(parts: string[], search: Search): string {
  const words = parts.filter((part, index) => part !== parts[index - 1] && !isFormatHint(part));
  if (words.slice(0, -1).some(isAboutSomeoneElse)) return words.join(' ');
  const shorter = words.map((_word, index) => words.slice(index).join(' '));
  return shorter.find((name) => isKnown(name, search)) ?? words.join(' ');
}

/** A merged cell keeps its text in its first column, so a group reaches right until the next one begins. */
function namesOf(rows: TextRow[], search: Search): string[] {
  const width = Math.max(...rows.map(({ texts }) => texts.length));
  let left: string[] = [];
  return Array.from({ length: width }, (_empty, column) => {
    const own = rows.map(({ texts }) => texts[column] ?? '');
    const top = own.findIndex(Boolean);
    left = top < 0 ? [] : [...left.slice(0, top), ...own.slice(top)];
    return nameOf(left, search);
  });
}

/** Labels such as «ЛПУ:» belong to a title. */
function mayJoin(row: TextRow | undefined): row is TextRow {
  return !!row && !holdsValues(row) && !isColumnNumbers(row) && !row.texts.some((text) => text.endsWith(':'));
}

/** Adds the row above or below, if that makes the columns clearer. A patient's row can only make them less clear. */
function grown(heading: Heading, head: TextRow[], search: Search): Heading | undefined {
  const lines = heading.rows.map(({ line }) => line);
  const above = head.find(({ line }) => line === Math.min(...lines) - 1);
  const below = head.find(({ line }) => line === Math.max(...lines) + 1);
  const score = scoreOf(heading.names, search);
  if (mayJoin(above)) {
    const rows = [above, ...heading.rows];
    const names = namesOf(rows, search);
    // «Представитель» above «СНИЛС» takes a column away from the patient, and must.
    const groups = above.texts.slice(heading.names.findIndex(Boolean) + 1);
    if (scoreOf(names, search) > score || groups.some(isAboutSomeoneElse)) return { rows, names };
  }
  if (mayJoin(below)) {
    const rows = [...heading.rows, below];
    const names = namesOf(rows, search);
    if (scoreOf(names, search) >= score) return { rows, names };
  }
  return undefined;
}

/** Columns that are mapped by number may stand under headings that mean nothing to us, or under none. */
function unknownHeading(head: TextRow[]): TextRow | undefined {
  const firstData = head.findIndex(holdsValues);
  const above = firstData < 0 ? head : head.slice(0, firstData);
  const widest = Math.max(...above.map((row) => filledIn(row).length));
  return widest < 2 ? undefined : above.find((row) => filledIn(row).length === widest);
}

/** The row that names the most columns. One known word may also be a title, or a patient called Пациент. */
function bestRow(head: TextRow[], search: Search): TextRow | undefined {
  const scores = head.map(({ texts }) => scoreOf(texts, search));
  const best = Math.max(0, ...scores);
  if (best >= 2) return head[scores.indexOf(best)];
  const row = unknownHeading(head);
  return row && scoreOf(row.texts, search) === 1 ? row : undefined;
}

/** Finds the heading among a table's first filled rows. `mapped` names the columns that the user has mapped. */
export function findHeading(kind: ImportKind, head: TextRow[], mapped: string[]): Heading | undefined {
  const search = { kind, chosen: mapped.filter((name) => !/^\d+$/.test(name)) };
  const best = bestRow(head, search);
  const row = best ?? (mapped.length > 0 ? unknownHeading(head) : undefined);
  if (!row) return undefined;
  let heading: Heading = { rows: [row], names: row.texts };
  while (best && heading.rows.length < MAX_HEADING_ROWS) {
    const larger = grown(heading, head, search);
    if (!larger) break;
    heading = larger;
  }
  return heading;
}
