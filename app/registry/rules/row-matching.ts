// Which card a row without `mkab` is, and which made-up card a row with one replaces.
import type { Guid } from '../../identifiers/guid';
import {
  CARD_FIELDS,
  keysIn,
  meansTheSame,
  NAME_FIELDS,
  NUMBER_FIELDS,
  patched,
  type CardField,
  type CardValues,
} from '../card-values';
import { combine, type Statement } from '../statements';
import { agree, alike, differences, MOST_CARDS_COMPARED, overlap, type RuleContext, type Traits } from './compare';
import { rulingsOf } from './decisions';
import { agreements, joinGroups, mustStayApart } from './grouping';
import { kindOf, type NumberKey } from './numbers';
import { groupBy, indexBy, pairsOf, theOnlyOne } from './sets';
import { isChild } from './stand-ins';

interface Matchable {
  guid: Guid;
  traits: Traits;
  /** Fillers too. */
  numbers: readonly NumberKey[];
  statedPerson: Guid | null;
}

export interface MatchedRow extends Matchable {
  line: number;
  /** Where `guid` comes from: the row's `mkab`, its key in a host's database, or us. */
  namedBy: 'mkab' | 'key' | 'us';
  statement: Statement;
  /** Its identity under the name or birthday that the row says the patient had before. */
  formerTraits: Traits | undefined;
}

export interface KnownCard extends Matchable {
  stated: CardValues;
  /** What files have said, which a clerk may since have corrected. */
  statedTraits: Traits;
  corrected: boolean;
  madeUp: boolean;
  open: boolean;
  missing: boolean;
  keptBySource: boolean;
  /** The cards that a clerk has said are someone else's. */
  partedFrom: readonly Guid[];
}

/** Rows about one card. They have `card` if it is a known one, and otherwise go by the first row's GUID. */
export interface Match {
  rows: [MatchedRow, ...MatchedRow[]];
  card?: KnownCard;
  /** The made-up card that the rows' `mkab` replaces. */
  replaces?: KnownCard;
  /** Their person has several open cards that fit equally well. */
  unclear?: boolean;
}

const IDENTITY_FIELDS = ['birthday', ...NAME_FIELDS, ...NUMBER_FIELDS] as const;

const repeats = (statement: Statement, card: KnownCard, fields: readonly CardField[]): boolean =>
  fields.every((field) => statement[field] === undefined || meansTheSame(field, statement, card.stated));

/** A person GUID that both state does what a shared number does. */
function fits(row: MatchedRow, card: KnownCard): boolean {
  const samePerson = row.statedPerson !== null && row.statedPerson === card.statedPerson;
  return [card.traits, card.statedTraits].some((traits) => (samePerson ? alike : agree)(row.traits, traits));
}

const mayTake = (row: MatchedRow, card: KnownCard): boolean => row.namedBy === 'us' || !card.keptBySource;

/** Rows that agree are one card, unless each has a GUID of its own. Equal rows without a name may be twins'. */
function rowsByCard(rows: readonly MatchedRow[], context: RuleContext): Match[] {
  const isNamed = (group: MatchedRow[]): boolean => group.some((row) => row.namedBy !== 'us');
  const noRulings = rulingsOf([], context);
  const repeated = groupBy(rows, ({ namedBy, guid, traits, statement }) =>
    namedBy === 'us' && traits.firstName ? JSON.stringify(statement) : guid,
  );
  const joined = joinGroups(
    repeated,
    agreements(repeated),
    (one, other) => (isNamed(one) && isNamed(other)) || mustStayApart(one, other, noRulings),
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
    const choice = theOnlyOne(rivals);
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
        card = fields === CARD_FIELDS ? best[0] : theOnlyOne(best);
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

/** A grown-up's made-up card that has the row's СНИЛС or ЕНП, and differs from it in one way only. */
function corrects({ traits, statement }: MatchedRow, card: KnownCard, today: string): boolean {
  const identifying = traits.numbers.filter((number) => kindOf(number) === 'snils' || /^p\d{16}$/.test(number));
  return (
    card.madeUp &&
    overlap(identifying, card.traits.numbers) &&
    differences(traits, card.traits).length <= 1 &&
    [statement.birthday, card.stated.birthday].every((birthday) => birthday && !isChild(birthday, today))
  );
}

/** For rows that agree with no card of their ЛПУ and birthday: the one card that they still are, if there is one. */
export function findCorrected(
  pairs: readonly { row: MatchedRow; card: KnownCard }[],
  { today }: RuleContext,
): KnownCard | undefined {
  const ways: ((row: MatchedRow, card: KnownCard) => boolean)[] = [
    // A clerk has corrected the card, and the file still says what it said.
    (row, card) =>
      card.corrected &&
      (agree(row.traits, card.statedTraits) ||
        (overlap(row.numbers, keysIn(card.stated)) && repeats(row.statement, card, IDENTITY_FIELDS))),
    (row, card) => row.formerTraits !== undefined && agree(row.formerTraits, card.traits),
    (row, card) => corrects(row, card, today),
  ];
  for (const way of ways) {
    const found = pairs.filter(({ row, card }) => mayTake(row, card) && way(row, card)).map(({ card }) => card);
    if (found.length > 0) return theOnlyOne(groupBy(found, (card) => card.guid))?.[0];
  }
  return undefined;
}
