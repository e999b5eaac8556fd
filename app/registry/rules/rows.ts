// Rows and cards as the rules for matching them see them.
import { indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import type { Remark } from '../cards/checks';
import type { Statement } from '../cards/statements';
import { identityOf, keysIn, meansTheSame, NAME_FIELDS, NUMBER_FIELDS, patched, sameValues } from '../cards/values';
import type { CardField, CardValues } from '../cards/values';
import { agree, traitsOf, type Compared, type Identity, type RuleContext, type Traits } from './compare';

/** What is known of a row's key in a host's database. */
export interface KeyAtHost {
  /** The card that it stands for, and the real one that it stood for before. */
  card?: Guid;
  formerCard?: Guid;
  /** The GUID that follows from the key. */
  guid?: Guid;
  /** The cards with the row's numbers whose own keys have gone, or passed to other patients. */
  vacated?: Guid[];
  /** Its card, if that is known to be another patient's than the row, whether or not the two conflict. */
  hasLeft?: Guid;
}

/** What one or more lines say about a card. */
export interface Row {
  lines: [number, ...number[]];
  /** How it says which card it is: by `mkab`, by its key in a host's database, or not at all. */
  namedBy?: 'mkab' | 'key';
  /** The card that it names. If that is not known, a new card gets this GUID. */
  guid?: Guid;
  statement: Statement;
  /** The statement's names and numbers, normalised. */
  keys: Omit<Identity, 'birthday'>;
  /** What the patient's data were before the change that the row reports. */
  former?: Partial<Pick<CardValues, 'family' | 'name' | 'patronymic' | 'birthday'>>;
  key?: KeyAtHost;
  /** The card that it named, which turned out to be another human's. */
  rewrites?: Guid;
  /** What a new card would lack. */
  lacks?: Remark[];
  /** It had a warning when it was read. */
  warned?: boolean;
}

export type ComparedRow = Compared<Row> & Pick<Card, 'statedPerson'> & { guid: Guid };

/** A clerk may have corrected a card, while its file still says what it said. */
export type ComparedCard = Compared<Card> & { statedTraits: Traits };

/** For a row that has a birthday. One that names no card goes by its line. */
export function comparedRow(row: Row, context: RuleContext): ComparedRow {
  const { birthday, personGuid } = row.statement as CardValues;
  const traits = traitsOf({ birthday, ...row.keys }, context);
  return { ...row, guid: row.guid ?? (`line ${row.lines[0]}` as Guid), statedPerson: personGuid ?? null, traits };
}

function comparedCard(card: Card, context: RuleContext): ComparedCard {
  const traits = traitsOf(card, context);
  return { ...card, traits, statedTraits: card.corrected ? traitsOf(identityOf(card.stated), context) : traits };
}

/** The row's traits under the name or birthday that it says the patient had before. */
export function formerTraits({ statement, former }: Row, context: RuleContext): Traits | undefined {
  return former && traitsOf(identityOf(patched(patched({}, statement), former)), context);
}

export type Finder = (row: ComparedRow) => ComparedCard[];

/** Finds the cards that a row could be, without comparing it with every namesake. */
export function candidateFinder(stored: readonly Card[], context: RuleContext): Finder {
  const cards = stored.map((card) => comparedCard(card, context));
  const index = indexBy<ComparedCard, string | null | undefined>(cards, (card) => [
    ...card.numbers,
    ...(card.corrected ? [...keysIn(card.stated), card.stated.personGuid] : []),
    card.statedPerson,
  ]);
  return ({ traits, keys, statedPerson }) => {
    const wanted = [
      ...(traits.numbers.length > 0 ? traits.numbers : keys.numbers),
      ...(statedPerson ? [statedPerson] : []),
    ];
    return wanted.flatMap((key) => index.get(key) ?? []);
  };
}

export const IDENTITY_FIELDS = ['birthday', ...NAME_FIELDS, ...NUMBER_FIELDS] as const;

/** In these fields the statement says nothing but what files have said of the card. */
export const repeats = (statement: Statement, card: Card, fields: readonly CardField[]): boolean =>
  fields.every((field) => statement[field] === undefined || meansTheSame(field, statement, card.stated));

/** The statement agrees with what the card states, or repeats it where stand-ins keep the two from agreeing. */
export function describes(statement: Statement, card: Card, context: RuleContext): boolean {
  const [one, other] = [identityOf(patched({}, statement)), identityOf(card.stated)];
  return sameValues(one, other) || agree(traitsOf(one, context), traitsOf(other, context));
}

export const isBeside = ({ statement }: Row, card: Pick<Card, 'lpuId' | 'birthday'>): boolean =>
  card.lpuId === statement.lpuId && card.birthday === statement.birthday;

/** A card that a source keeps has its key there, and no other row of the host can be that card until it has gone. */
export const mayBe = ({ key }: Row, card: Card): boolean =>
  !key || card.sourceId === null || card.absent !== null || key.vacated?.includes(card.guid) === true;

/**
 * A clinic's own GUID belongs to one row at the host. Under another key the same patient has another GUID there, while
 * this one may have passed to a stranger, and a query without `mkab` shows neither.
 */
export const isOtherKeysGuid = ({ namedBy, key }: Row, card: Card): boolean =>
  namedBy !== 'mkab' &&
  key !== undefined &&
  !card.madeUp &&
  card.sourceId !== null &&
  ![key.card, key.formerCard].includes(card.guid);
