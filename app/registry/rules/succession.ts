// What a card takes over from the one that its patient had before: a made-up card that it replaces, or a card
// whose place it has taken at the host. All of it is pure.
import type { Card } from '../cards/card';
import { patched } from '../cards/values';
import { areStrangers, type RuleContext } from './compare';
import type { Written } from './writers';

/** The known card, with the clerks' entries, death, person GUID and source of the former one. */
function inheriting(former: Card, card: Card, context: RuleContext): Card {
  const { died, personGuid } = former.stated;
  const { absent, sourceId, sourceFields } = former.sourceId === null ? card : former;
  // When a host goes back to a GUID, what the clerks have done since stands in place of what they had done before.
  const isReturning = card.absent !== null && former.sourceId !== null;
  const own = card.corrections?.filter(({ about }) => !isReturning || areStrangers(about, former, context));
  // If both were one person's already, the clerk closed the former one as the spare of the two.
  const isSpare = card.absent === null && card.person === former.person;
  return {
    ...card,
    stated: patched({ died, personGuid }, card.stated),
    corrections: [...(former.corrections ?? []), ...(own ?? [])],
    closedByClerk: card.closedByClerk || (former.closedByClerk && !isSpare),
    absent,
    sourceId,
    sourceFields,
  };
}

/** The card that a row is to be applied to. `apply` applies that row. */
export function successorOf(
  former: Card,
  known: Card | undefined,
  apply: (card: Card) => Written,
  context: RuleContext,
): { card: Card; rewritten: boolean } {
  if (!known) return { card: former, rewritten: false };
  // If the known card has been another human's so far, their entries are set aside before this patient's are added.
  const { values, rewritten } = apply(known);
  return { card: inheriting(former, rewritten ? { ...known, ...values } : known, context), rewritten };
}
