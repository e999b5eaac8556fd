import { keysIn } from '../cards/values';
import { agree, differences, overlap, type RuleContext } from './compare';
import { kindOf } from './numbers';
import { formerTraits, IDENTITY_FIELDS, mayBe, repeats, type ComparedCard, type ComparedRow } from './rows';
import { isChild } from './stand-ins';

type Way = (row: ComparedRow, card: ComparedCard, context: RuleContext) => boolean;

/** A clerk has corrected the card, and the file still says what it said. */
const repeatsUncorrected: Way = ({ statement, traits, keys }, card) =>
  card.corrected !== null &&
  card.stated.lpuId === statement.lpuId &&
  (agree(traits, card.statedTraits) ||
    (overlap(keys.numbers, keysIn(card.stated)) && repeats(statement, card, IDENTITY_FIELDS)));

/** The row's `_OLD` fields are what the card says. */
export const reportsChangeOf: Way = (row, card, context) => {
  const former = formerTraits(row, context);
  return former !== undefined && card.lpuId === row.statement.lpuId && agree(former, card.traits);
};

/** A grown-up's made-up card that has the row's СНИЛС or ЕНП, and differs from it in one way only. */
const corrects: Way = ({ traits, statement }, card, { today }) => {
  const identifying = traits.numbers.filter((number) => kindOf(number) === 'snils' || /^p\d{16}$/.test(number));
  return (
    card.madeUp &&
    card.absent === null &&
    card.lpuId === statement.lpuId &&
    overlap(identifying, card.traits.numbers) &&
    differences(traits, card.traits).length <= 1 &&
    [statement.birthday, card.stated.birthday].every((birthday) => birthday && !isChild(birthday, today))
  );
};

/** For rows that agree with no card of their ЛПУ and birthday: the cards that they may still be, by the surest way. */
export function correctedBy(
  rows: readonly ComparedRow[],
  candidatesOf: (row: ComparedRow) => ComparedCard[],
  context: RuleContext,
): ComparedCard[] {
  for (const way of [repeatsUncorrected, reportsChangeOf, corrects]) {
    const found = rows.flatMap((row) =>
      candidatesOf(row).filter((card) => mayBe(row, card) && way(row, card, context)),
    );
    if (found.length > 0) return [...new Set(found)];
  }
  return [];
}
