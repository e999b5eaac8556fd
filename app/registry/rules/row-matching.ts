// Which card a row without `mkab` is, and which made-up card a row with one replaces.
import { pairsOf } from '../../collections/graph';
import { groupBy, indexBy } from '../../collections/group-by';
import { onlyItem } from '../../collections/only-item';
import { closedBy } from '../cards/card';
import { CARD_FIELDS, patched } from '../cards/values';
import { combine } from '../cards/statements';
import { agree, alike, MOST_CARDS_COMPARED, type RuleContext } from './compare';
import { clerkDecisions } from './decisions';
import { agreements, joinGroups, mustStayApart } from './grouping';
import { IDENTITY_FIELDS, isOtherKeysGuid, mayBe, repeats, type ComparedCard, type ComparedRow } from './rows';

/** Rows about one card. They have `card` if it is a known one, and otherwise go by the first row's GUID. */
export interface Match {
  rows: [ComparedRow, ...ComparedRow[]];
  card?: ComparedCard;
  /** The made-up card that the rows' `mkab` replaces. */
  replaces?: ComparedCard;
  /** Their person has several open cards that fit equally well. */
  unclear?: boolean;
}

/** A person GUID that both state does what a shared number does. */
function fits(row: ComparedRow, card: ComparedCard): boolean {
  const samePerson = row.statedPerson !== null && row.statedPerson === card.statedPerson;
  return [card.traits, card.statedTraits].some((traits) => (samePerson ? alike : agree)(row.traits, traits));
}

/** Rows that agree are one card, unless each has a GUID of its own. Equal rows without a name may be twins'. */
function rowsByCard(rows: readonly ComparedRow[], context: RuleContext): Match[] {
  const isNamed = (group: ComparedRow[]): boolean => group.some((row) => row.namedBy !== undefined);
  const noDecisions = clerkDecisions([], context);
  const repeated = groupBy(rows, ({ namedBy, guid, traits, statement }) =>
    !namedBy && traits.firstName ? JSON.stringify(statement) : guid,
  );
  const joined = joinGroups(
    repeated,
    agreements(repeated),
    (one, other) => (isNamed(one) && isNamed(other)) || mustStayApart(one, other, noDecisions),
  );
  const namedFirst = (one: ComparedRow, other: ComparedRow): number =>
    Number(!one.namedBy) - Number(!other.namedBy) || one.lines[0] - other.lines[0];
  return joined.map((group) => ({ rows: group.sort(namedFirst) as Match['rows'] }));
}

/** Of several cards, the one that states the rows' person GUID, is present, is open, and has the clinic's own GUID. */
function preferred(cards: ComparedCard[], [row]: Match['rows']): ComparedCard[] {
  const preferences: ((card: ComparedCard) => boolean)[] = [
    (card) => row.statedPerson !== null && card.statedPerson === row.statedPerson,
    (card) => card.absent === null,
    (card) => !isOtherKeysGuid(row, card),
    (card) => !closedBy(card),
    (card) => !card.madeUp,
  ];
  return preferences.reduce((left, prefers) => (left.some(prefers) ? left.filter(prefers) : left), cards);
}

/** Gives each match the card that it fits, unless another match fits that card too. */
function chooseFitting(matches: Match[], candidatesOf: (match: Match) => ComparedCard[]): void {
  const choices = matches.flatMap((match) => {
    const fitting = candidatesOf(match).filter((card) => match.rows.some((row) => fits(row, card)));
    const mayBeTwins =
      fitting.length > MOST_CARDS_COMPARED ||
      [...pairsOf(fitting)].some(([one, other]) => !alike(one.traits, other.traits));
    const [card, another] = mayBeTwins ? [] : preferred(fitting, match.rows);
    if (another && !closedBy(another) && !match.rows[0].namedBy) match.unclear = true;
    return card && !match.unclear ? [{ match, card }] : [];
  });
  for (const rivals of groupBy(choices, ({ card }) => card)) {
    const choice = onlyItem(rivals);
    if (choice) choice.match.card = choice.card;
  }
}

/** Matches the rows of one ЛПУ, birthday and first name with each other, and with the cards that `find` offers. */
export function matchRows(
  rows: readonly ComparedRow[],
  find: (row: ComparedRow) => ComparedCard[],
  context: RuleContext,
): Match[] {
  const matches = rowsByCard(rows, context);
  const taken = new Set<ComparedCard>();

  function candidatesOf({ rows: own }: Match): ComparedCard[] {
    const [first] = own;
    return [...new Set(own.flatMap(find))].filter(
      (card) => !taken.has(card) && mayBe(first, card) && (first.namedBy !== 'mkab' || card.madeUp),
    );
  }

  // A row that was imported before finds its card again, even if fillers and stand-ins keep it from agreeing.
  const byValues = indexBy(new Set(rows.flatMap(find)), ({ stated }) => [JSON.stringify(stated)]);
  for (const fields of [CARD_FIELDS, IDENTITY_FIELDS]) {
    for (const match of matches.filter(({ card }) => !card)) {
      const [first] = match.rows;
      const statement = combine(match.rows.map((row) => row.statement));
      const exact = !first.namedBy ? byValues.get(JSON.stringify(patched({}, statement))) : undefined;
      let card = exact?.pop();
      while (card && taken.has(card)) card = exact?.pop();
      // An unnamed newborn's card may as well be the twin's, unless its own key has just lost it.
      const isTold = !first.namedBy || first.traits.firstName !== undefined;
      const vacated = first.key?.vacated;
      if (!card && (isTold || vacated)) {
        const repeated = candidatesOf(match).filter(
          (one) => (isTold || vacated?.includes(one.guid)) && repeats(statement, one, fields),
        );
        const best = preferred(repeated, match.rows);
        card = fields === CARD_FIELDS ? best[0] : onlyItem(best);
      }
      if (card) taken.add((match.card = card));
    }
  }
  chooseFitting(
    matches.filter(({ card }) => !card),
    candidatesOf,
  );
  return matches.map(({ card, ...match }) =>
    match.rows[0].namedBy === 'mkab' ? { ...match, replaces: card } : { ...match, card },
  );
}
