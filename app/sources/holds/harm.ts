// What taking a host's rows would do to the patient whose card they are about. All of it is pure.
import type { Day } from '../../identifiers/date';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../../registry/cards/card';
import { combine, type Statement } from '../../registry/cards/statements';
import type { CardValues } from '../../registry/cards/values';
import { isStillAbout, traitsOf, type RuleContext } from '../../registry/rules/compare';
import { isValidEnp, kindOf, NUMBER_KINDS, type NumberKey } from '../../registry/rules/numbers';
import { applyRow, hostFieldsOf, type Content } from '../../registry/rules/writers';
import type { CheckedCard } from '../reading/mapper';

/** Each is everyday work on one card. On many at once it is more likely a fault, and is held. */
export type Harm = 'absent' | 'otherHuman' | 'noNumbers' | 'othersNumbers' | 'noName' | 'birthday';

export interface Effect {
  /** The rows are about no card that we have. */
  isNew: boolean;
  /** `others` are the numbers and person GUID that it would gain from other patients. */
  harm?: { kind: Harm; card: Guid; atHost: CardValues; others?: string[] };
  /** The card is the same patient's, and gets no more tokens. */
  closes?: Pick<Card, 'guid' | 'closed' | 'died'> & Record<'isNewClosing' | 'isNewDeath', boolean>;
}

/** `held`: the card that the rows' key stands for. `named`: the one that they name, if it is this host's to write. */
export interface OurCards {
  held: Card | undefined;
  named: Card | undefined;
}

export interface HarmContext extends RuleContext {
  sourceId: number;
  /** A card of another birthday has this number or person GUID, or many of the rows that are being read do. */
  isOthers: (identifier: string, birthday: Day) => boolean;
  /** The change that was last found to do a card this harm, if it has not been taken. */
  heldAs: (card: Guid, kind: Harm) => { others: string[] | null } | undefined;
}

export function identifiersOf(numbers: readonly NumberKey[], person: Guid | null | undefined): string[] {
  return person ? [...numbers, person] : [...numbers];
}

/** A broken join gives each card its neighbour's number, which then opens the wrong card. */
function takenFromOthers(card: Card, values: Content, context: HarmContext): string[] {
  // It is still another's after it has left that one's card, or a hold would wear away card by card.
  const suspect = context.heldAs(card.guid, 'othersNumbers')?.others ?? [];
  const replacesPerson = (one: string): boolean => card.statedPerson !== null && one === values.statedPerson;
  const own = identifiersOf(card.numbers, card.statedPerson);
  return identifiersOf(traitsOf(values, context).numbers, values.statedPerson).filter(
    (one) =>
      !own.includes(one) && (replacesPerson(one) || suspect.includes(one) || context.isOthers(one, card.birthday)),
  );
}

/** A query that no longer asks for a value was changed on purpose, so that counts only if no number is left. */
function lossIn(card: Card, values: Content, statement: Statement, context: HarmContext): Harm | undefined {
  const [before, after] = [traitsOf(card, context), traitsOf(values, context)];
  const asked = hostFieldsOf(statement);
  const losesAll = (counts: (number: NumberKey) => boolean): boolean =>
    before.numbers.some(counts) && !after.numbers.some(counts);
  const losesKind =
    NUMBER_KINDS.some((kind) => asked.includes(kind) && losesAll((key) => kindOf(key) === kind)) ||
    (asked.includes('enp') && losesAll(isValidEnp)) ||
    (asked.includes('personGuid') && card.statedPerson !== null && values.statedPerson === null);
  if (losesKind || losesAll(() => true)) return 'noNumbers';
  if (before.birthday !== undefined && before.birthday !== after.birthday) return 'birthday';
  const losesName = (['family', 'name'] as const).some((part) => asked.includes(part) && card[part] && !values[part]);
  return losesName ? 'noName' : undefined;
}

export function effectOf(
  { records, mkab, partial }: CheckedCard,
  { held, named }: OurCards,
  context: HarmContext,
): Effect {
  const card = named ?? held;
  if (!card || (!partial && records.length === 0)) return { isNew: !card };
  const statement = partial ?? combine(records.map((record) => record.statement));
  const { values, rewritten } = applyRow(card, statement, context, { sourceId: context.sourceId });
  const harming = (kind: Harm | undefined, others?: string[]): Effect => ({
    isNew: false,
    harm: kind && { kind, card: card.guid, atHost: values.stated, others },
  });

  // If the key now has another GUID, the card that it stood for is gone, and nobody else's.
  const hasOtherGuid = mkab !== undefined && mkab !== card.guid;
  // A stranger's row that has since lost its values no longer conflicts with anyone.
  const staysOthers = context.heldAs(card.guid, 'otherHuman') && !isStillAbout(values, card, true, context);
  if (rewritten || staysOthers) return harming(hasOtherGuid ? 'absent' : 'otherHuman');

  const { closed, died } = values;
  const [isNewClosing, isNewDeath] = [closed && !card.closed, died && !card.died];
  const closes =
    (closed || died) && records.length > 0 ? { guid: card.guid, closed, died, isNewClosing, isNewDeath } : undefined;
  // Of a rejected row only a closing is taken.
  if (partial) return { isNew: false, closes };
  const others = takenFromOthers(card, values, context);
  if (others.length > 0) return { ...harming('othersNumbers', others), closes };
  // A clinic may well clear a card as it closes it.
  if (isNewClosing || isNewDeath) return { isNew: false, closes };
  return { ...harming(hasOtherGuid && !card.madeUp ? 'absent' : lossIn(card, values, statement, context)), closes };
}
