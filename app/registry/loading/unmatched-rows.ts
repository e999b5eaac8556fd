// Places the rows that do not say which card they are, and finds the made-up cards that real ones replace.
import { createSpool, type Spool } from '../../../db/spool';
import { select } from '../../../db/sql';
import { onlyItem } from '../../collections/only-item';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import type { Card } from '../cards/card';
import { cardsByGuid } from '../cards/queries';
import { isNumberLink } from '../rules/links';
import { decisionsAbout } from '../people/decision-table';
import { inConflict, type RuleContext } from '../rules/compare';
import { clerkDecisions, type ClerkDecision } from '../rules/decisions';
import { MOST_BIRTHDAYS, type NumberKey } from '../rules/numbers';
import { correctedBy, reportsChangeOf } from '../rules/row-corrections';
import { matchRows } from '../rules/row-matching';
import { recognisedAs, type Place } from '../rules/row-naming';
import { candidateFinder, comparedRow, isBeside, type Finder, type Row } from '../rules/rows';
import { applyRow } from '../rules/writers';
import { candidatesFor } from './candidates';
import { notesOn, type Load } from './load';
import { combineRows, placeRows } from './place';

/** No ЛПУ has this many patients of one birthday and first name. More such rows are compared in the order of numbers. */
const MOST_COMPARED = 2000;

const SEVERAL_CARDS = [{ field: 'mkab', text: message('value.severalCards') }];

/** A number that this very file makes common must not join two of its rows. Only birthdays count, as rows may repeat. */
async function contextOf({ plan }: Load, wholeFile: Spool<Row>): Promise<RuleContext> {
  const frequent = await wholeFile.frequentKeys(MOST_BIRTHDAYS);
  const common = frequent
    .filter(({ key, tags }) => isNumberLink(key) && tags > MOST_BIRTHDAYS)
    .map(({ key }) => key as NumberKey);
  return common.length === 0 ? plan.context : { ...plan.context, common: new Set([...plan.context.common, ...common]) };
}

function shareNumbers(rows: Row[]): boolean {
  const numbers = rows.flatMap(({ keys }) => keys.numbers);
  return new Set(numbers).size < numbers.length;
}

/**
 * Tells whether a real card may replace a made-up one. It may not if a clerk has parted them, or the host has both, or
 * its host or a clerk has another human on it than the row has.
 */
async function replaceability(
  { trx, options }: Load,
  real: Map<Guid, Card>,
  context: RuleContext,
): Promise<(row: Row, madeUp: Card) => boolean> {
  const stored =
    real.size > 0 ? await select<ClerkDecision>(trx, decisionsAbout(':cards'), { cards: [...real.keys()] }) : [];
  const decisions = clerkDecisions(stored, context);
  return (row, madeUp) => {
    const card = row.guid && real.get(row.guid);
    if (!card || card.absent === 'reverted') return true;
    if (card.madeUp || (card.sourceId !== null && madeUp.sourceId !== null)) return false;
    const { values } = applyRow(card, row.statement, context, options);
    return !inConflict(values, madeUp, context) && !decisions.separate([card], [madeUp]);
  };
}

/** Returns the rows that are no card of their ЛПУ and birthday, but may be one that they correct. */
async function placeChunk(load: Load, groups: Row[][], find: Finder, context: RuleContext): Promise<Row[]> {
  const rows = groups.flat();
  const named = rows.flatMap((row) => (load.plan.hasCards && row.namedBy === 'mkab' ? (row.guid ?? []) : []));
  const real = await cardsByGuid(load.trx, named);
  const mayReplace = await replaceability(load, real, context);
  const taken = new Set<Guid>();
  const findBeside: Finder = (row) =>
    find(row).filter(
      (card) =>
        (isBeside(row, card) || (row.namedBy === 'mkab' && isBeside(row, card.stated))) &&
        !taken.has(card.guid) &&
        (row.namedBy !== 'mkab' || mayReplace(row, card)),
    );

  const [places, correcting] = [[] as Place[], [] as Row[]];
  for (const group of groups) {
    const originals = new Map(group.map((row) => [comparedRow(row, context), row]));
    for (const match of matchRows([...originals.keys()], findBeside, context)) {
      const own = match.rows.flatMap((row) => originals.get(row) ?? []);
      const { row, notes } = match.unclear
        ? { row: undefined, notes: own.flatMap((one) => notesOn(one, SEVERAL_CARDS)) }
        : combineRows(own);
      if (notes.length > 0) await load.rejected.add(notes);
      if (!row) continue;
      const place = recognisedAs(row, match.card);
      for (const card of [place.card, match.replaces]) if (card) taken.add(card.guid);
      const stored = row.guid && real.get(row.guid);
      if (row.namedBy === 'mkab') {
        const reverted = stored?.absent === 'reverted';
        places.push({ row, card: reverted ? undefined : stored, reverted, replaces: match.replaces });
      } else if (!match.card && correctedBy(match.rows, find, context).length > 0) correcting.push(row);
      else places.push(place);
    }
  }
  await load.taken.add([...taken]);
  await placeRows(load, places);
  return correcting;
}

/** `correcting` waits until it is known which cards are other rows'. A card that two rows would correct is left alone. */
async function placeCorrections(load: Load, correcting: Spool<Row>, context: RuleContext): Promise<void> {
  const claims = createSpool<{ row: Row; card?: Guid; isSamePatient?: boolean }>(load.trx);
  for await (const groups of correcting.groups(1)) {
    const find = candidateFinder(await candidatesFor(load, groups.flat(), context), context);
    const found = groups.map(([row]) => {
      const compared = comparedRow(row, context);
      const card = onlyItem(correctedBy([compared], find, context));
      const isSamePatient = card && reportsChangeOf(compared, card, context);
      return { item: { row, card: card?.guid, isSamePatient }, batch: card?.guid ?? String(row.lines[0]) };
    });
    await claims.add(found);
  }
  for await (const groups of claims.groups()) {
    const undisputed = groups.flatMap((rivals) => onlyItem(rivals)?.card ?? []);
    const cards = await cardsByGuid(load.trx, undisputed);
    const places = groups
      .flat()
      .map(({ row, card, isSamePatient }) => ({ ...recognisedAs(row, card && cards.get(card)), isSamePatient }));
    await load.taken.add(places.flatMap(({ card }) => card?.guid ?? []));
    await placeRows(load, places);
  }
}

export async function placeUnmatchedRows(load: Load, wholeFile: Spool<Row>): Promise<void> {
  let [context, isCounted] = [load.plan.context, false];
  const correcting = createSpool<Row>(load.trx);
  for await (const groups of load.unmatched.groups(MOST_COMPARED)) {
    const candidates = await candidatesFor(load, groups.flat(), context);
    // Counting the numbers of a large file takes seconds, so it waits until one of them would link a row to something.
    if (!isCounted && (candidates.length > 0 || groups.some(shareNumbers))) {
      [context, isCounted] = [await contextOf(load, wholeFile), true];
    }
    const rows = await placeChunk(load, groups, candidateFinder(candidates, context), context);
    await correcting.add(rows.map((item) => ({ item })));
  }
  await placeCorrections(load, correcting, context);
}
