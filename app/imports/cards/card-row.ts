import { parseGuid, parsePersonGuid } from '../../identifiers/guid';
import { message } from '../../messages';
import { checkBirthday, checkDeath, readCardTexts, type Remark, type Remarks } from '../../registry/cards/checks';
import type { CardRecord } from '../../registry/loading/record';
import type { Lpu } from '../../registry/lpus/lpu';
import { accept, type LpuFinder } from '../cell-values';
import { verbatimText } from '../cells';
import type { CardField } from '../columns';
import { textOf } from '../readers/table';
import type { FileRecord } from '../records';
import { REQUIRED } from '../report';
import { cardTexts } from './card-texts';
import { cardDates, type DateRules } from './dates';
import { formerValues } from './former';
import { ROUNDED } from './number-guards';

export interface RowContext extends DateRules {
  findLpu: LpuFinder;
  defaultLpu: Lpu | undefined;
  /** No spreadsheet has rounded its numbers. */
  isFromDatabase?: boolean;
  /** As `YYYY-MM-DD`, in the service's time zone. */
  today: string;
}

/** Checks and normalises a record, whether it comes from a file, a live update or a host's database. */
export function readCardRow(record: FileRecord<CardField>, context: RowContext): CardRecord {
  const { line, values, damage } = record;
  const remarks: Remarks = { problems: [], warnings: [] };
  const typed = cardTexts(record, remarks);
  if (context.isFromDatabase) remarks.problems = remarks.problems.filter(({ text }) => text !== ROUNDED);
  const { problems, warnings } = remarks;
  const { statement, keys } = readCardTexts(typed, remarks, (field) => verbatimText(values[field]) !== undefined);
  const mkab = accept(parseGuid(textOf(values.mkab)), 'mkab', remarks);
  if (values.personguid !== undefined) {
    const text = textOf(values.personguid);
    statement.personGuid = accept(parsePersonGuid(text), 'personguid', remarks) ?? null;
    if (!statement.personGuid && typeof parseGuid(text) === 'string') {
      warnings.push({ field: 'personguid', text: message('value.fillerPerson') });
    }
  }
  statement.lpuId = (accept(context.findLpu(values.lpu), 'lpu', remarks) ?? context.defaultLpu)?.id;
  const { birthday, died, closed } = cardDates(record, context, remarks);
  if (birthday) checkBirthday(birthday, context.today, remarks);
  statement.birthday = birthday;
  statement.died = checkDeath(died, context.today, remarks);
  statement.closed = closed === false ? null : closed;
  const former = formerValues(record, context, remarks);

  const problemsIfNew: Remark[] = [];
  function lacks(field: string, mentioned: boolean, text = REQUIRED): void {
    if (problems.some((problem) => problem.field === field)) return;
    (mkab && !mentioned ? problemsIfNew : problems).push({ field, text });
  }
  const canBeFound = (mkab ?? statement.personGuid ?? keys.numbers[0]) !== undefined;
  if (!canBeFound && problems.length === 0) problems.push({ text: message('value.nothingToFindBy') });
  if (statement.lpuId === undefined) lacks('lpu', values.lpu !== undefined);
  if (!keys.family && !keys.name)
    lacks('family', (typed.family ?? typed.name) !== undefined, message('value.needsName'));
  if (birthday === undefined) lacks('birthday', values.birthday !== undefined);
  // A row with nothing but its `mkab` and a value to add was never meant to make a card.
  const lacksAll = ['lpu', 'family', 'birthday'].every((needed) => problemsIfNew.some(({ field }) => field === needed));
  if (lacksAll) problemsIfNew.splice(0, Infinity, { field: 'mkab', text: message('value.unknownMkab') });

  // What is wrong with the cells of a shifted row would only mislead.
  return { line, mkab, statement, keys, former, problems: damage ?? problems, warnings, problemsIfNew };
}
