// Places the rows that say which card they are, by `mkab` or by their key at the host.
import { createSpool, type Spool } from '../../../db/spool';
import { MOST_IN_GROUP } from '../../../db/spool-chunks';
import { inScope } from '../../access/scope';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import type { Card } from '../cards/card';
import { identityOf, patched } from '../cards/values';
import type { Row } from '../rules/rows';
import { applyRow } from '../rules/writers';
import { readNamed } from './candidates';
import { notesOn, type Load } from './load';
import { combineRows, placeRows, type Place } from './place';
import { spooled } from './row-spool';

const OTHER_HOSTS_CARD = [{ field: 'mkab', text: message('value.otherHostsCard') }];
const NAMED_TWICE = [{ field: 'mkab', text: message('value.namedTwice') }];
const TOO_MANY_ROWS = [{ field: 'mkab', text: message('value.tooManyRows', { rows: MOST_IN_GROUP }) }];

/** A card that a revert took away, or that a clerk typed another patient over, is no longer what its GUID names. */
const isNameable = (card: Card | undefined): card is Card => card?.absent === null || card?.absent === 'missing';

/** What becomes of a row. Unless it has a `place`, it has yet to be matched with cards. */
interface Outcome {
  row: Row;
  place?: Place;
  released?: Guid;
}

function decide({ plan, options }: Load, row: Row, cards: Map<Guid, Card>): Outcome {
  const rewrites = (card: Card): boolean => applyRow(card, row.statement, plan.context, options).rewritten;
  const stored = row.guid && cards.get(row.guid);
  const card = isNameable(stored) ? stored : undefined;

  if (row.namedBy === 'key') {
    // The GUID that follows from a key may have passed to another key, or to a card that has been given up.
    const isOthers = !row.key?.card && card?.absent === null && card.sourceId !== null;
    if (!card || isOthers) return { row: stored ? { ...row, guid: undefined } : row };
    if (!rewrites(card)) return { row, place: { row, card } };
    return { row: { ...row, guid: undefined, rewrites: card.guid }, released: card.guid };
  }

  // A GUID that we made up never passes to another human, who is then taken as if the row had no `mkab`.
  if (stored?.absent === 'rewritten' || (card?.madeUp && !row.key && rewrites(card))) {
    const { stated } = applyRow(stored as Card, row.statement, plan.context, {}).values;
    const statement = { ...row.statement, ...stated };
    const unnamed = { ...row, namedBy: undefined, guid: undefined, statement, keys: identityOf(stated) };
    return { row: { ...unnamed, rewrites: card?.guid }, released: card?.guid };
  }

  // The host now gives a GUID, or another one, to a row that we know under its key.
  const former = row.key?.card === row.guid ? undefined : row.key?.card && cards.get(row.key.card);
  const place = { row, card, reverted: stored !== card };
  if (!isNameable(former)) return { row, place };
  if (rewrites(former))
    return { row, place: { ...place, row: { ...row, rewrites: former.guid } }, released: former.guid };
  return former.madeUp ? { row, place: { ...place, replaces: former } } : { row, place, released: former.guid };
}

/** A row that only amends its card is matched as if it gave the card's other values too. */
function completed({ row, card }: Place): Row {
  if (!card) return row;
  const stated = patched(card.stated, row.statement);
  return {
    ...row,
    lacks: undefined,
    statement: { ...row.statement, lpuId: stated.lpuId, birthday: stated.birthday },
    keys: identityOf(stated),
  };
}

/** Rejects the rows that cannot be taken, and puts aside those whose GUID now stands for another. */
async function acceptable(load: Load, groups: Row[][], cards: Map<Guid, Card>, renamed: Spool<Row>): Promise<Row[]> {
  const accepted: Row[] = [];
  for (const rows of groups) {
    const card = rows[0]?.guid && cards.get(rows[0].guid);
    const successor = card?.replacedBy;
    if (successor) {
      await renamed.add(rows.map((row) => ({ item: { ...row, guid: successor }, batch: successor })));
    } else if (card && card.absent !== 'reverted' && !inScope(load.options.scope, card.lpuId)) {
      await load.rejected.add(rows.flatMap((row) => notesOn(row, OTHER_HOSTS_CARD)));
    } else {
      if (isNameable(card) && rows.some(({ statement }) => !statement.lpuId)) load.lpuIds.add(card.lpuId);
      const incomplete = isNameable(card) ? [] : rows.filter((row) => row.lacks);
      const { row, notes } = combineRows(rows.filter((one) => !incomplete.includes(one)));
      notes.push(...incomplete.flatMap((one) => notesOn(one, one.lacks ?? [])));
      if (notes.length > 0) await load.rejected.add(notes);
      if (row) accepted.push(row);
    }
  }
  return accepted;
}

async function placeChunk(load: Load, groups: Row[][], renamed: Spool<Row>, isMixed: boolean): Promise<void> {
  const { plan, taken } = load;
  const { cards, isBesideMadeUp } = await readNamed(load, groups.flat());
  // In a file that also has rows without `mkab`, those may be about the same card as this one.
  const needsMatching = (row: Row): boolean => isMixed || (row.namedBy === 'mkab' && isBesideMadeUp(row));

  const outcomes = (await acceptable(load, groups, cards, renamed)).map((row) => decide(load, row, cards));

  const cardsOf = ({ place }: Outcome): Guid[] => [place?.card?.guid ?? [], place?.replaces?.guid ?? []].flat();
  const takenBefore = await taken.add(outcomes.flatMap(cardsOf));
  const [places, unmatched] = [[] as Place[], [] as Row[]];
  for (const outcome of outcomes) {
    const { row, place } = outcome;
    if (cardsOf(outcome).some((guid) => takenBefore.has(guid))) await load.warned.add(notesOn(row, NAMED_TWICE));
    else if (!place) unmatched.push(row);
    else if (!place.replaces && needsMatching(row)) unmatched.push(completed(place));
    else places.push(place);
  }
  await load.released.add(outcomes.flatMap(({ released }) => (released ? { item: released, batch: released } : [])));
  await load.unmatched.add(unmatched.map((row) => spooled(row, plan.context.today, 'values')));
  await placeRows(load, places);
}

export async function placeNamedRows(load: Load, named: Spool<Row>): Promise<void> {
  const isMixed = load.unmatched.size() > 0;
  // The GUID of a made-up card that has been replaced goes on naming its successor.
  const renamed = createSpool<Row>(load.trx);
  let overused: Guid | undefined;
  for (const spool of [named, renamed]) {
    for await (const groups of spool.groups()) {
      const usable: Row[][] = [];
      for (const rows of groups) {
        if (rows.length === MOST_IN_GROUP) overused = rows[0].guid;
        if (rows[0].guid === overused) await load.rejected.add(rows.flatMap((row) => notesOn(row, TOO_MANY_ROWS)));
        else usable.push(rows);
      }
      await placeChunk(load, usable, renamed, isMixed);
    }
  }
}
