import { groupBy } from '../../collections/group-by';
import { onlyItem } from '../../collections/only-item';
import { keysIn } from '../cards/values';
import { agree, differences, overlap, type RuleContext } from './compare';
import { IDENTITY_FIELDS, mayTake, repeats, type KnownCard, type MatchedRow } from './matchable';
import { kindOf } from './numbers';
import { isChild } from './stand-ins';

/** A grown-up's made-up card that has the row's СНИЛС or ЕНП, and differs from it in one way only. */
function corrects({ traits, statement }: MatchedRow, card: KnownCard, today: string): boolean {
  const identifying = traits.numbers.filter((number) => kindOf(number) === 'snils' || /^p\d{16}$/.test(number));
  return (
    card.madeUp &&
    overlap(identifying, card.traits.numbers) &&
    differences(traits, card.traits).length <= 1 &&
    [statement.birthday, card.stated.birthday].every((birthday) => birthday && !isChild(birthday, today))
  );
}

/** For rows that agree with no card of their ЛПУ and birthday: the one card that they still are, if there is one. */
export function findCorrected(
  pairs: readonly { row: MatchedRow; card: KnownCard }[],
  { today }: RuleContext,
): KnownCard | undefined {
  const ways: ((row: MatchedRow, card: KnownCard) => boolean)[] = [
    // A clerk has corrected the card, and the file still says what it said.
    (row, card) =>
      card.corrected &&
      (agree(row.traits, card.statedTraits) ||
        (overlap(row.numbers, keysIn(card.stated)) && repeats(row.statement, card, IDENTITY_FIELDS))),
    (row, card) => row.formerTraits !== undefined && agree(row.formerTraits, card.traits),
    (row, card) => corrects(row, card, today),
  ];
  for (const way of ways) {
    const found = pairs.filter(({ row, card }) => mayTake(row, card) && way(row, card)).map(({ card }) => card);
    if (found.length > 0) return onlyItem(groupBy(found, (card) => card.guid))?.[0];
  }
  return undefined;
}
