// Rows and cards as the rules for matching them see them.
import type { Guid } from '../../identifiers/guid';
import { meansTheSame, NAME_FIELDS, NUMBER_FIELDS, type CardField, type CardValues } from '../cards/values';
import type { Statement } from '../cards/statements';
import type { Traits } from './compare';
import type { NumberKey } from './numbers';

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

export const IDENTITY_FIELDS = ['birthday', ...NAME_FIELDS, ...NUMBER_FIELDS] as const;

/** In these fields the statement says nothing but what files have said of the card. */
export const repeats = (statement: Statement, card: KnownCard, fields: readonly CardField[]): boolean =>
  fields.every((field) => statement[field] === undefined || meansTheSame(field, statement, card.stated));

/** A card that a source keeps already has its key there. */
export const mayTake = (row: MatchedRow, card: KnownCard): boolean => row.namedBy === 'us' || !card.keptBySource;
