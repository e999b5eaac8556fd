// Twins, or a mother and her newborn, need not conflict. So when a key's row changes, only the host's other rows tell
// whether its values were mended, or the key has passed to another patient.
import { indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../../registry/cards/card';
import { cardsByGuid } from '../../registry/cards/queries';
import type { Statement } from '../../registry/cards/statements';
import { identityOf, patched } from '../../registry/cards/values';
import { alike, conflict, overlap, resembles, traitsOf, type RuleContext } from '../../registry/rules/compare';
import { describes } from '../../registry/rules/rows';
import { knownByKey, type CheckedReading } from '../copy/keys';
import type { Copy } from '../copy/writing';
import { bornOn } from '../reading/born-on';
import { statementOf } from '../reading/mapper';

/**
 * The row under a card's key keeps its patient's СНИЛС, or gives a newborn a first name. A new row with the card's old
 * values is then a duplicate or a twin.
 */
export function isMended(own: Statement, card: Card, context: RuleContext): boolean {
  const [now, was] = [traitsOf(identityOf(patched({}, own)), context), traitsOf(card, context)];
  const keeps = (trait: 'birthday' | 'family'): boolean => was[trait] !== undefined && was[trait] === now[trait];
  const namesNewborn = !was.firstName && now.firstName !== undefined && keeps('birthday') && keeps('family');
  return !conflict(now, was) && (namesNewborn || (overlap(now.snils, was.snils) && resembles(now, was)));
}

/** Those of the cards whose patients have come to another of the host's keys. Each is given with its own key's row. */
async function foundElsewhere(
  { db, source, mapper, reader }: Copy,
  rows: Map<Card, Statement>,
  context: RuleContext,
): Promise<Card[]> {
  const cards = [...rows.keys()];
  const bornThen = indexBy(cards, ({ stated }) => [stated.birthday]);
  const found = (await bornOn(reader, [...bornThen.keys()])).cards.flatMap((atHost) => {
    const statement = statementOf(mapper.check(atHost, null));
    if (!statement?.birthday) return [];
    return (bornThen.get(statement.birthday) ?? [])
      .filter((card) => describes(statement, card, context))
      .map((card) => ({ card, atHost, statement }));
  });
  const keys = found.map(({ atHost }) => atHost.key);
  const known = await knownByKey(db, source.id, keys);
  const guids = [...known.values()].flatMap(({ card }) => card ?? []);
  const theirCards = await cardsByGuid(db, guids);
  return found
    .filter(({ card, atHost, statement }) => {
      const key = known.get(atHost.key);
      if (key?.row_hash === mapper.hashOf(atHost)) return false;
      const itsCard = key?.card && theirCards.get(key.card);
      return itsCard ? !describes(statement, itsCard, context) : !isMended(rows.get(card) ?? {}, card, context);
    })
    .map(({ card }) => card);
}

/** Marks the rows whose keys' patients have left. `cards` has the keys' own cards, and the vacated ones. */
export async function noteDepartures(
  copy: Copy,
  readings: CheckedReading[],
  cards: ReadonlyMap<Guid, Card>,
  context: RuleContext,
): Promise<void> {
  const left = new Set<Card>();
  const inDoubt = new Map<Card, Statement>();
  const cardOf = ({ known }: CheckedReading): Card | undefined => cards.get(known?.card as Guid);
  for (const reading of readings) {
    const [card, statement] = [cardOf(reading), statementOf(reading)];
    // Between two GUIDs of the clinic's own there is nothing to tell.
    if (!card || !statement || (reading.mkab && !card.madeUp) || describes(statement, card, context)) continue;
    const traits = [traitsOf(identityOf(patched({}, statement)), context), traitsOf(card, context)] as const;
    const vacated = reading.records[0]?.key?.vacated?.flatMap((guid) => cards.get(guid) ?? []) ?? [];
    if (!alike(...traits) && vacated.some((other) => describes(statement, other, context))) left.add(card);
    // A row that conflicts is another patient's anyway, and it remains only to know whose a closing is.
    else if (!conflict(...traits) || card.closedByClerk) inDoubt.set(card, statement);
  }
  for (const card of await foundElsewhere(copy, inDoubt, context)) left.add(card);

  for (const reading of readings) {
    const card = cardOf(reading);
    if (!card || !left.has(card)) continue;
    reading.closes = undefined;
    for (const record of reading.records) record.key = { ...record.key, hasLeft: card.guid };
  }
}
