// What taking a host's rows would do to the patient whose card they are about. All of it is pure.
import type { Day } from '../../identifiers/date';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../../registry/cards/card';
import { combine, type Statement } from '../../registry/cards/statements';
import type { CardValues } from '../../registry/cards/values';
import { traitsOf, type RuleContext } from '../../registry/rules/compare';
import { isValidEnp, kindOf, type NumberKey } from '../../registry/rules/numbers';
import { applyRow, hostFieldsOf, type Written } from '../../registry/rules/writers';
import type { CheckedCard } from '../reading/mapper';

/** Each is everyday work on one card. On many at once it is more likely a fault, and is held. */
export type Harm = 'absent' | 'otherHuman' | 'noNumbers' | 'othersNumbers' | 'birthday';

export interface Effect {
  /** The rows are about no card that we have. */
  isNew: boolean;
  harm?: { kind: Harm; card: Guid; atHost: CardValues };
  /** The card is the same patient's, and gets no more tokens. */
  closes?: Pick<Card, 'guid' | 'closed' | 'died'> & { isNewDeath: boolean };
}

/** `held`: the card that the rows' key stands for. `named`: the one that they name, if it is this host's to write. */
export interface OurCards {
  held: Card | undefined;
  named: Card | undefined;
}

export interface HarmContext extends RuleContext {
  sourceId: number;
  /** A card of another birthday has this number, or many of the rows that are being read do. */
  isOthers: (number: NumberKey, birthday: Day) => boolean;
}

function lossIn(card: Card, { values }: Written, statement: Statement, context: HarmContext): Harm | undefined {
  const [before, after] = [traitsOf(card, context), traitsOf(values, context)];
  const losesAll = (counts: (number: NumberKey) => boolean): boolean =>
    before.numbers.some(counts) && !after.numbers.some(counts);
  // Most requests come with a policy. A query that no longer asks for one, though, was changed on purpose.
  const losesPolicies = losesAll((key) => kindOf(key) === 'policy') || losesAll(isValidEnp);
  if (losesAll(() => true) || (losesPolicies && hostFieldsOf(statement).includes('policy'))) return 'noNumbers';

  // A broken join gives each card its neighbour's number, which then opens the wrong card.
  const lost = before.numbers.filter((number) => !after.numbers.includes(number)).map(kindOf);
  const takesOthers = after.numbers.some(
    (number) =>
      lost.includes(kindOf(number)) && !before.numbers.includes(number) && context.isOthers(number, card.birthday),
  );
  const changesPerson = card.statedPerson && values.statedPerson && card.statedPerson !== values.statedPerson;
  if (takesOthers || changesPerson) return 'othersNumbers';
  return before.birthday !== undefined && before.birthday !== after.birthday ? 'birthday' : undefined;
}

export function effectOf(
  { records, mkab, partial }: CheckedCard,
  { held, named }: OurCards,
  context: HarmContext,
): Effect {
  const card = named ?? held;
  if (!card || (!partial && records.length === 0)) return { isNew: !card };
  const statement = partial ?? combine(records.map((record) => record.statement));
  const written = applyRow(card, statement, context, { sourceId: context.sourceId });
  const harming = (kind: Harm | undefined): Effect => ({
    isNew: false,
    harm: kind && { kind, card: card.guid, atHost: written.values.stated },
  });

  // If the key now has another GUID, the card that it stood for is gone, and nobody else's.
  const hasOtherGuid = mkab !== undefined && mkab !== card.guid;
  if (written.rewritten) return harming(hasOtherGuid ? 'absent' : 'otherHuman');
  const { closed, died } = written.values;
  if ((closed || died) && records.length > 0)
    return { isNew: false, closes: { guid: card.guid, closed, died, isNewDeath: died && !card.died } };
  // Of a rejected row only a closing is taken.
  if (partial) return { isNew: false };
  return harming(hasOtherGuid && !card.madeUp ? 'absent' : lossIn(card, written, statement, context));
}
