// Which card a row without `mkab` is, and which made-up card a row with one replaces.
import type { Guid } from '../../identifiers/guid';
import { CARD_FIELDS, meansTheSame, NAME_FIELDS, NUMBER_FIELDS, type CardField, type CardValues } from '../card-values';
import { combine, type Statement } from '../statements';
import { agree, alike, differences, MOST_CARDS_COMPARED, overlap, type RuleContext, type Traits } from './compare';
import { rulingsOf } from './decisions';
import { agreementKeys, joinByAgreement } from './grouping';
import type { NumberKey } from './numbers';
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
  person: Guid;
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

/** Rows that agree are one card, unless each has a GUID of its own. Rows with stand-in names may be twins'. */
function rowsByCard(rows: readonly MatchedRow[], context: RuleContext): Match[] {
  const sameness = ({ namedBy, guid, traits, statement }: MatchedRow): string =>
    namedBy === 'us' && traits.firstName ? JSON.stringify(statement) : guid;
  const joined = joinByAgreement(groupBy(rows, sameness), {
    ...rulingsOf([], context),
    separate: (one, other) => [one, other].every((side) => side.some(({ guid }) => named.has(guid))),
  });
  const named = new Set<Guid>();
  return joined.map((group) => ({ rows: group as Match['rows'] }));
}
