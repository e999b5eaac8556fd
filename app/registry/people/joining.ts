// The two ways in which a card's form puts the card with a person: a typed person GUID, and a copy of another card.
import type { Knex } from 'knex';
import { inScope } from '../../access/scope';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { Card } from '../cards/card';
import { cardsOfPerson, loadRuleContext } from '../cards/queries';
import { alike, differences, traitsOf, type Identity, type RuleContext } from '../rules/compare';
import { recordDecision, type ClerkChange } from './record-decision';
import { onSide, sidesOfMerge } from './sides';

/** The card differs from the person whose GUID was typed, and the clerk has yet to confirm that they are one. */
export class UnconfirmedPerson extends InputError {
  constructor() {
    super(message('merge.unchecked'), 'checked');
  }
}

/**
 * To be called after a change that made the card state a person GUID, in its transaction. If that has put it with
 * cards that differ from it, the change needs what a merge needs, and is then recorded as one.
 */
export async function confirmStatedPerson(
  trx: Knex.Transaction,
  change: ClerkChange,
  card: Card,
  { formerCards, confirmed }: { formerCards: readonly Guid[]; confirmed: boolean },
): Promise<void> {
  const everyone = await cardsOfPerson(trx, card.person);
  const joined = everyone.filter(({ guid }) => guid !== card.guid && !formerCards.includes(guid));
  const [anchor] = joined;
  if (!anchor) return;

  const context = await loadRuleContext(trx, change.today);
  const own = traitsOf(card, context);
  const theirs = joined.map((other) => traitsOf(other, context));
  const differs = theirs.some((other) => differences(own, other).length > 0);
  // A card of stand-ins differs from nobody, and must not be a way into another host's patient.
  const isPlain = !differs && theirs.some((other) => alike(own, other));
  if (!isPlain && joined.some((other) => !inScope(change.scope, other.lpuId))) {
    throw new InputError(message('change.beyondYourHosts'), 'personguid');
  }
  if (!differs) return;
  if (!confirmed) throw new UnconfirmedPerson();
  const staying = everyone.filter((other) => !joined.includes(other) && other.guid !== card.guid);
  const sides = sidesOfMerge({ anchor, cards: joined }, { anchor: card, cards: [card, ...staying] }, context);
  await recordDecision(trx, change, 'same', sides);
}

/** Numbers may have been added or left out, but none replaced. Unnamed twins differ in nothing else, so theirs may not. */
function isCopyOf(original: Identity, copy: Identity, context: RuleContext): boolean {
  const added = copy.numbers.some((number) => !original.numbers.includes(number));
  const dropped = original.numbers.some((number) => !copy.numbers.includes(number));
  const isNamed = traitsOf(copy, context).firstName !== undefined;
  return (
    (['birthday', 'family', 'name', 'patronymic'] as const).every((field) => original[field] === copy[field]) &&
    (isNamed ? !(added && dropped) : !added && !dropped)
  );
}

/**
 * Puts a new card that the rules have left alone with the card that it is a copy of. This is a decision, and not a
 * stated GUID, so that the copy stays with its original when a merge of the original is undone.
 */
export async function joinOriginal(
  trx: Knex.Transaction,
  change: ClerkChange,
  original: Card,
  copy: Card,
): Promise<void> {
  const context = await loadRuleContext(trx, change.today);
  if (!isCopyOf(original, copy, context)) return;
  if ((await cardsOfPerson(trx, copy.person)).length > 1) return;
  await recordDecision(trx, change, 'same', [...onSide('left', [original]), ...onSide('right', [copy])]);
}
