import type { Day } from '../../identifiers/date';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { TEXT_FIELDS, type CardKeys, type CardTexts } from '../../registry/card';
import { NEEDS_NAME, readCardValues, type Remark, type Remarks } from '../../registry/card-checks';
import type { Lpu } from '../../registry/lpu';
import { accept, type LpuFinder } from '../cell-values';
import type { CardField } from '../columns';
import { textOf } from '../readers/table';
import type { FileRecord } from '../records';
import { REQUIRED } from '../report';
import { cardTexts } from './card-texts';
import { cardDates, type DateRules } from './dates';
import { formerValues, type FormerValues } from './former';

/** A record, checked and normalised. */
export interface CardRow extends Remarks {
  line: number;
  /** What a new card would lack. A known card has it already, and keeps it. */
  problemsIfNew: Remark[];
  /** The `GIVEN` bits of the text fields that the record mentions. */
  given: number;
  mkab: Guid | undefined;
  person: Guid | undefined;
  lpuId: number | undefined;
  birthday: Day | undefined;
  /** `undefined` if the record does not mention it, and `null` if it says that the patient is alive. */
  died: Day | null | undefined;
  /** A date stays a date, whether it has come or not. */
  closed: boolean | Day | undefined;
  former: FormerValues | undefined;
  texts: CardTexts;
  keys: CardKeys;
}

export interface RowContext extends DateRules {
  findLpu: LpuFinder;
  defaultLpu: Lpu | undefined;
}

export const GIVEN = Object.fromEntries(TEXT_FIELDS.map((field, bit) => [field, 1 << bit])) as Record<
  keyof CardTexts,
  number
>;

const NOTHING_TO_FIND_BY = {
  ru: 'карту не по чему найти: нужен полис, СНИЛС, документ, GUID карты или пациента',
  en: 'there is nothing to find the card by: it needs a policy, СНИЛС, document, mkab or personguid',
};

export function readCardRow(record: FileRecord<CardField>, context: RowContext): CardRow {
  const { line, values, damage } = record;
  const remarks: Remarks = { problems: [], warnings: [] };
  const typed = cardTexts(record, remarks);
  const { texts, keys } = readCardValues(typed, remarks);
  const mkab = accept(parseGuid(textOf(values.mkab)), 'mkab', remarks);
  const person = accept(parseGuid(textOf(values.personguid)), 'personguid', remarks);
  const lpuId = (accept(context.findLpu(values.lpu), 'lpu', remarks) ?? context.defaultLpu)?.id;
  const { birthday, died, closed } = cardDates(record, context, remarks);
  const former = formerValues(record, context, remarks);

  const { problems, warnings } = remarks;
  const problemsIfNew: Remark[] = [];
  function lacks(field: string, mentioned: boolean, text = REQUIRED): void {
    if (!problems.some((problem) => problem.field === field))
      (mkab && !mentioned ? problemsIfNew : problems).push({ field, text });
  }
  const foundBy = mkab ?? person ?? keys.policy_key ?? keys.enp_key ?? keys.snils_key ?? keys.document_key;
  if (!foundBy && problems.length === 0) problems.push({ text: NOTHING_TO_FIND_BY });
  if (lpuId === undefined) lacks('lpu', values.lpu !== undefined);
  if (!keys.family_key && !keys.name_key) lacks('family', (typed.family ?? typed.name) !== undefined, NEEDS_NAME);
  if (birthday === undefined) lacks('birthday', values.birthday !== undefined);

  let given = 0;
  for (const field of TEXT_FIELDS) if (typed[field] !== undefined) given |= GIVEN[field];
  // What is wrong with the cells of a shifted row would only mislead.
  const shown = damage ?? problems;
  return {
    line,
    problems: shown,
    warnings,
    problemsIfNew,
    given,
    mkab,
    person,
    lpuId,
    birthday,
    died,
    closed,
    former,
    texts,
    keys,
  };
}
