// Which card a row without `mkab` is, and which made-up card a row with one replaces.
import { pairsOf } from '../../collections/graph';
import { groupBy, indexBy } from '../../collections/group-by';
import { onlyItem } from '../../collections/only-item';
import { CARD_FIELDS, patched } from '../cards/values';
import { combine } from '../cards/statements';
import { agree, alike, MOST_CARDS_COMPARED, type RuleContext } from './compare';
import { clerkDecisions } from './decisions';
import { agreements, joinGroups, mustStayApart } from './grouping';
import { IDENTITY_FIELDS, mayTake, repeats, type KnownCard, type MatchedRow } from './matchable';

/** Rows about one card. They have `card` if it is a known one, and otherwise go by the first row's GUID. */
export interface Match {
  rows: [MatchedRow, ...MatchedRow[]];
  card?: KnownCard;
  /** The made-up card that the rows' `mkab` replaces. */
  replaces?: KnownCard;
  /** Their person has several open cards that fit equally well. */
  unclear?: boolean;
}

/** A person GUID that both state does what a shared number does. */
function fits(row: MatchedRow, card: KnownCard): boolean {
  const samePerson = row.statedPerson !== null && row.statedPerson === card.statedPerson;
  return [card.traits, card.statedTraits].some((traits) => (samePerson ? alike : agree)(row.traits, traits));
}

/** Rows that agree are one card, unless each has a GUID of its own. Equal rows without a name may be twins'. */
function rowsByCard(rows: readonly MatchedRow[], context: RuleContext): Match[] {
  const isNamed = (group: MatchedRow[]): boolean => group.some((row) => row.namedBy !== 'us');
  const noDecisions = clerkDecisions([], context);
  const repeated = groupBy(rows, ({ namedBy, guid, traits, statement }) =>
    namedBy === 'us' && traits.firstName ? JSON.stringify(statement) : guid,
  );
  const joined = joinGroups(
    repeated,
    agreements(repeated),
    (one, other) => (isNamed(one) && isNamed(other)) || mustStayApart(one, other, noDecisions),
  );
  const namedFirst = (one: MatchedRow, other: MatchedRow): number =>
    Number(one.namedBy === 'us') - Number(other.namedBy === 'us') || one.line - other.line;
  return joined.map((group) => ({ rows: group.sort(namedFirst) as Match['rows'] }));
}

/** Finds the cards that a row could be, without comparing it with every namesake. */
function candidateFinder(cards: readonly KnownCard[]): (row: MatchedRow) => KnownCard[] {
  const index = indexBy<KnownCard, string | null>(cards, (card) => [
    ...card.numbers,
    ...card.statedTraits.numbers,
    card.statedPerson,
  ]);
  return ({ traits, numbers, statedPerson }) => {
    const keys = [...(traits.numbers.length > 0 ? traits.numbers : numbers), ...(statedPerson ? [statedPerson] : [])];
    return keys.flatMap((key) => index.get(key) ?? []);
  };
}

/** Of several cards, the one that states the rows' person GUID, is present, is open, and has the clinic's own GUID. */
function preferred(cards: KnownCard[], [row]: Match['rows']): KnownCard[] {
  const preferences: ((card: KnownCard) => boolean)[] = [
    (card) => row.statedPerson !== null && card.statedPerson === row.statedPerson,
    (card) => !card.missing,
    (card) => card.open,
    (card) => !card.madeUp,
  ];
  return preferences.reduce((left, prefers) => (left.some(prefers) ? left.filter(prefers) : left), cards);
}

/** Gives each match the card that it fits, unless another match fits that card too. */
function takeFitting(matches: Match[], candidatesOf: (match: Match) => KnownCard[]): void {
  const choices = matches.flatMap((match) => {
    const fitting = candidatesOf(match).filter((card) => match.rows.some((row) => fits(row, card)));
    const mayBeTwins =
      fitting.length > MOST_CARDS_COMPARED ||
      [...pairsOf(fitting)].some(([one, other]) => !alike(one.traits, other.traits));
    const [card, another] = mayBeTwins ? [] : preferred(fitting, match.rows);
    if (another?.open && match.rows[0].namedBy === 'us') match.unclear = true;
    return card && !match.unclear ? [{ match, card }] : [];
  });
  for (const rivals of groupBy(choices, ({ card }) => card)) {
    const choice = onlyItem(rivals);
    if (choice) choice.match.card = choice.card;
  }
}

/** Matches the rows of one ЛПУ and birthday with each other, and with its cards that no other row has taken. */
export function matchRows(rows: readonly MatchedRow[], cards: readonly KnownCard[], context: RuleContext): Match[] {
  const matches = rowsByCard(rows, context);
  const find = candidateFinder(cards);
  const taken = new Set<KnownCard>();

  function candidatesOf({ rows: own }: Match): KnownCard[] {
    const [first] = own;
    const isReplaceable = (card: KnownCard): boolean => card.madeUp && !card.partedFrom.includes(first.guid);
    return [...new Set(own.flatMap(find))].filter(
      (card) => !taken.has(card) && mayTake(first, card) && (first.namedBy !== 'mkab' || isReplaceable(card)),
    );
  }

  // A row that was imported before finds its card again, even if fillers and stand-ins keep it from agreeing.
  const byValues = indexBy(cards, ({ stated }) => [JSON.stringify(stated)]);
  for (const fields of [CARD_FIELDS, IDENTITY_FIELDS]) {
    for (const match of matches.filter(({ card }) => !card)) {
      const [first] = match.rows;
      const statement = combine(match.rows.map((row) => row.statement));
      const exact = first.namedBy === 'us' ? byValues.get(JSON.stringify(patched({}, statement))) : undefined;
      let card = exact?.pop();
      while (card && taken.has(card)) card = exact?.pop();
      // An unnamed newborn's real card may as well be the twin's.
      if (!card && (first.namedBy === 'us' || first.traits.firstName)) {
        const repeated = candidatesOf(match).filter((one) => repeats(statement, one, fields));
        const best = preferred(repeated, match.rows);
        card = fields === CARD_FIELDS ? best[0] : onlyItem(best);
      }
      if (card) taken.add((match.card = card));
    }
  }
  takeFitting(
    matches.filter(({ card }) => !card),
    candidatesOf,
  );
  return matches.map(({ card, ...match }) =>
    match.rows[0].namedBy === 'mkab' ? { ...match, replaces: card } : { ...match, card },
  );
}
