// Which card a row is that names one, by `mkab` or by its key at the host.
import { onlyItem } from '../../collections/only-item';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import { identityOf, patched, sameValues } from '../cards/values';
import { overlap, resembles, traitsOf, type RuleContext } from './compare';
import { describes, isOtherKeysGuid, type Row } from './rows';
import { applyRow } from './writers';

/** Which card a row is. With neither `card` nor `replaces` it is a new one. */
export interface Place {
  row: Row;
  card?: Card;
  /** The made-up card whose place the row's real one takes. */
  replaces?: Card;
  /** The card that the host had for the same patient, under another GUID, which does not lead to the new one. */
  follows?: Card;
  /** The row's GUID is that of a card that a revert took away. */
  reverted?: boolean;
  isSamePatient?: boolean;
}

/** The place of a row that has been recognised as this card, if any. */
export const recognisedAs = (row: Row, card: Card | undefined): Place =>
  card && isOtherKeysGuid(row, card) ? { row, follows: card } : { row, card };

/** A card that a revert took away, or that a clerk typed another patient over, is no longer what its GUID names. */
export const isNameable = (card: Card | undefined): card is Card => card?.absent === null || card?.absent === 'missing';

/** What becomes of a row. Unless it has a `place`, it has yet to be matched with cards. */
export interface Outcome {
  row: Row;
  place?: Place;
  released?: Guid;
}

/** A key that has stood empty may have been given to a twin or a namesake, who need not conflict with its last patient. */
function mayBeLookalike({ statement }: Row, card: Card, context: RuleContext): boolean {
  if (card.absent !== 'missing' || !card.madeUp) return false;
  const [now, was] = [identityOf(patched(card.stated, statement)), identityOf(card.stated)];
  const [one, other] = [traitsOf(now, context), traitsOf(was, context)];
  const isFoundAlike = now.birthday === was.birthday && overlap(one.numbers, other.numbers);
  return !sameValues(now, was) && !isFoundAlike && !resembles(one, other);
}

/** `cards` has those that the row names, and that its key has stood for. */
export function followName(row: Row, cards: ReadonlyMap<Guid, Card>, context: RuleContext, sourceId?: number): Outcome {
  const rewrites = (card: Card): boolean => applyRow(card, row.statement, context, { sourceId }).rewritten;
  const stored = row.guid && cards.get(row.guid);
  const card = isNameable(stored) ? stored : undefined;
  // A card that is new or comes back continues the one that its patient has just left under another key.
  const vacated = card?.absent === null ? [] : (row.key?.vacated ?? []).flatMap((guid) => cards.get(guid) ?? []);
  const previous = onlyItem(vacated.filter((one) => one !== card && describes(row.statement, one, context)));

  if (row.namedBy === 'key') {
    // The GUID that follows from a key may have passed to another key, or to a card that has been given up.
    const isOthers = !row.key?.card && card?.absent === null && card.sourceId !== null;
    if (!card || isOthers) return { row: stored ? { ...row, guid: undefined } : row };
    const hasLeft = row.key?.hasLeft === card.guid;
    if (!hasLeft && !rewrites(card) && !mayBeLookalike(row, card, context))
      return { row, place: { row, card, follows: previous } };
    // A made-up card goes with its patient, and a real one stays with the row.
    const rewritten = hasLeft && card.madeUp ? undefined : card.guid;
    return { row: { ...row, guid: undefined, rewrites: rewritten }, released: card.guid };
  }

  // A GUID that we made up never passes to another human, who is then taken as if the row had no `mkab`.
  if (stored?.absent === 'rewritten' || (card?.madeUp && !row.key && rewrites(card))) {
    const { stated } = applyRow(stored as Card, row.statement, context, {}).values;
    const statement = { ...row.statement, ...stated };
    const unnamed = { ...row, namedBy: undefined, guid: undefined, statement, keys: identityOf(stated) };
    return { row: { ...unnamed, rewrites: card?.guid }, released: card?.guid };
  }

  // The host now gives a GUID, or another one, to a row that we know under its key.
  const former = row.key?.card === row.guid ? undefined : row.key?.card && cards.get(row.key.card);
  // A made-up one is replaced instead, which matching sees to.
  const place = { row, card, reverted: stored !== card, follows: previous?.madeUp ? undefined : previous };
  if (!isNameable(former)) return { row, place };
  const released = former.guid;
  if (!former.madeUp)
    return { row, place: describes(row.statement, former, context) ? { ...place, follows: former } : place, released };
  if (row.key?.hasLeft === former.guid) return { row, place, released };
  if (rewrites(former)) return { row, place: { ...place, row: { ...row, rewrites: former.guid } }, released };
  return { row, place: { ...place, replaces: former, follows: undefined } };
}

/** A row that only amends its card is matched as if it gave the card's other values too. */
export function completed({ row, card }: Place): Row {
  if (!card) return row;
  const stated = patched(card.stated, row.statement);
  return {
    ...row,
    lacks: undefined,
    statement: { ...row.statement, lpuId: stated.lpuId, birthday: stated.birthday },
    keys: identityOf(stated),
  };
}
