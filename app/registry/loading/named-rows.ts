// Places the rows that say which card they are, by `mkab` or by their key at the host.
import { createSpool, type Spool } from '../../../db/spool';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import type { Card } from '../cards/card';
import { completed, followName, isNameable, type Outcome, type Place } from '../rules/row-naming';
import type { Row } from '../rules/rows';
import { mayWrite } from '../rules/writers';
import { readNamed } from './candidates';
import { notesOn, type Load } from './load';
import { combineRows, placeRows } from './place';
import { spooled } from './row-spool';

const MOST_ROWS_OF_A_CARD = 20_000;

const OTHER_HOSTS_CARD = [{ field: 'mkab', text: message('value.otherHostsCard') }];
const NAMED_TWICE = [{ field: 'mkab', text: message('value.namedTwice') }];
const TOO_MANY_ROWS = [{ field: 'mkab', text: message('value.tooManyRows', { rows: MOST_ROWS_OF_A_CARD }) }];

/** Rejects the rows that cannot be taken, and puts aside those whose GUID now stands for another. */
async function acceptable(load: Load, groups: Row[][], cards: Map<Guid, Card>, renamed: Spool<Row>): Promise<Row[]> {
  const accepted: Row[] = [];
  for (const rows of groups) {
    const card = rows[0]?.guid && cards.get(rows[0].guid);
    const successor = card?.replacedBy;
    if (successor) {
      await renamed.add(rows.map((row) => ({ item: { ...row, guid: successor }, batch: successor })));
    } else if (card && card.absent !== 'reverted' && !mayWrite(card, load.options)) {
      await load.rejected.add(rows.flatMap((row) => notesOn(row, OTHER_HOSTS_CARD)));
    } else {
      if (isNameable(card) && rows.some(({ statement }) => !statement.lpuId)) load.lpuIds.add(card.lpuId);
      const isWhole = (row: Row): boolean => isNameable(card) || !row.lacks;
      const { row, notes } = combineRows(rows.filter(isWhole));
      for (const one of rows) if (!isWhole(one)) notes.push(...notesOn(one, one.lacks ?? []));
      if (notes.length > 0) await load.rejected.add(notes);
      if (row) accepted.push(row);
    }
  }
  return accepted;
}

async function placeChunk(load: Load, groups: Row[][], renamed: Spool<Row>, isMixed: boolean): Promise<void> {
  const { plan, options, taken } = load;
  const { cards, isBesideMadeUp } = await readNamed(load, groups.flat());
  // In a file that also has rows without `mkab`, those may be about the same card as this one.
  const needsMatching = (row: Row): boolean => isMixed || (row.namedBy === 'mkab' && isBesideMadeUp(row));

  const outcomes = (await acceptable(load, groups, cards, renamed)).map((row) =>
    followName(row, cards, plan.context, options.sourceId),
  );

  const cardsOf = ({ place }: Outcome): Guid[] => [place?.card?.guid ?? [], place?.replaces?.guid ?? []].flat();
  const takenBefore = await taken.add(outcomes.flatMap(cardsOf));
  const [places, unmatched] = [[] as Place[], [] as Row[]];
  for (const outcome of outcomes) {
    const { row, place } = outcome;
    if (cardsOf(outcome).some((guid) => takenBefore.has(guid))) await load.warned.add(notesOn(row, NAMED_TWICE));
    else if (!place) unmatched.push(row);
    else if (!place.replaces && !place.follows && needsMatching(row)) unmatched.push(completed(place));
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
    for await (const groups of spool.groups(MOST_ROWS_OF_A_CARD)) {
      const usable: Row[][] = [];
      for (const rows of groups) {
        if (rows.length === MOST_ROWS_OF_A_CARD) overused = rows[0].guid;
        if (rows[0].guid === overused) await load.rejected.add(rows.flatMap((row) => notesOn(row, TOO_MANY_ROWS)));
        else usable.push(rows);
      }
      await placeChunk(load, usable, renamed, isMixed);
    }
  }
}
