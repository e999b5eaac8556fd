// How what a row says, and what a clerk corrects, become a card's values. All of it is pure.
import {
  CARD_FIELDS,
  identityOf,
  keyOfNumber,
  keysIn,
  meansTheSame,
  NUMBER_FIELDS,
  patched,
  sameValues,
  type CardField,
  type CardPatch,
  type CardValues,
  type NumberField,
  type TypedNumber,
} from './values';
import { conflict, overlap, traitsOf, type RuleContext } from '../rules/compare';
import { isSoundNumber } from '../rules/numbers';

/** What one row says about a card. A series has a field of its own, since a file may have either column alone. */
export interface Statement extends CardPatch {
  policySeries?: string | null;
  documentSeries?: string | null;
}

/** What files and hosts have said of a card, and apart from that what clerks have corrected. */
export interface CardContent {
  stated: CardValues;
  corrected: CardPatch | null;
}

const SERIES_OF = { policy: 'policySeries', document: 'documentSeries' } as const;
const SINGLE_FIELDS = CARD_FIELDS.filter((field) => !(NUMBER_FIELDS as readonly string[]).includes(field));

export function valuesOf({ stated, corrected }: CardContent): CardValues {
  return corrected ? patched(stated, corrected) : stated;
}

/** Each number once, in an order that does not depend on the order of rows. */
function distinctNumbers(field: NumberField, numbers: TypedNumber[]): TypedNumber[] {
  const spelled = numbers.toSorted((one, other) => (JSON.stringify(one) < JSON.stringify(other) ? -1 : 1));
  return [...new Map(spelled.map((typed) => [keyOfNumber(field, typed), typed])).values()];
}

/** True if the two differ at most in the order of their numbers. */
export function sameInAnyOrder(one: CardValues, other: CardValues): boolean {
  const ordered = (values: CardValues): CardValues =>
    patched(
      values,
      Object.fromEntries(NUMBER_FIELDS.map((field) => [field, values[field] && distinctNumbers(field, values[field])])),
    );
  return sameValues(one, other) || sameValues(ordered(one), ordered(other));
}

/** The first field, other than a number, in which two rows about one card say different things. */
export function disagreement(one: Statement, other: Statement): CardField | undefined {
  return SINGLE_FIELDS.find(
    (field) => one[field] !== undefined && other[field] !== undefined && !meansTheSame(field, one, other),
  );
}

/** Rows about one card give it all their numbers. */
export function combine(statements: readonly Statement[]): Statement {
  const combined: Statement = {};
  for (const statement of statements.toReversed()) {
    Object.assign(combined, Object.fromEntries(Object.entries(statement).filter(([, value]) => value !== undefined)));
  }
  for (const field of statements.length > 1 ? NUMBER_FIELDS : []) {
    const numbers = statements.flatMap((statement) => statement[field] ?? []);
    if (numbers.length > 0) combined[field] = distinctNumbers(field, numbers);
  }
  return combined;
}

/** A series changes together with its number: it is kept only beside the very number that it came with. */
function withSeries(stated: Partial<CardValues>, statement: Statement): CardPatch {
  const patch: CardPatch = { ...statement };
  for (const field of ['policy', 'document'] as const) {
    const [before, given, series] = [stated[field], statement[field], statement[SERIES_OF[field]]];
    if (given && series === undefined) {
      patch[field] = given.map((typed) => before?.find(({ number }) => number === typed.number) ?? typed);
    } else if (given === undefined && series !== undefined && before?.length === 1) {
      patch[field] = before.map(({ number }) => ({ series: series ?? undefined, number }));
    }
  }
  return patch;
}

/**
 * True if the patch makes the card conflict with what it was, and gives numbers of which none was there before. The
 * card is then someone else's, who must not inherit what opens it without a birthday.
 */
function makesAnotherHuman(before: CardValues, patch: CardPatch, context: RuleContext): boolean {
  const given = keysIn(patch).filter((number) => isSoundNumber(number, context.common));
  if (given.length === 0 || overlap(given, keysIn(before))) return false;
  return conflict(traitsOf(identityOf(before), context), traitsOf(identityOf(patched(before, patch)), context));
}

function withoutInheritance(before: CardValues, patch: CardPatch, context: RuleContext): CardPatch {
  const inherits = (['personGuid', 'document'] as const).some((field) => patch[field] === undefined && before[field]);
  if (!inherits || !makesAnotherHuman(before, patch, context)) return patch;
  return { ...patch, personGuid: patch.personGuid ?? null, document: patch.document ?? null };
}

const unlessEmpty = (patch: CardPatch): CardPatch | null => (Object.keys(patch).length > 0 ? patch : null);

/** A clerk's correction stands until the file gives another value than it gave before. */
export function applyStatement(card: CardContent | undefined, statement: Statement, context: RuleContext): CardContent {
  if (!card) return { stated: patched({}, statement), corrected: null };
  const stated = patched(card.stated, withoutInheritance(card.stated, withSeries(card.stated, statement), context));
  const standing = Object.entries(card.corrected ?? {}).filter(([field]) =>
    meansTheSame(field as CardField, card.stated, stated),
  );
  return { stated, corrected: unlessEmpty(Object.fromEntries(standing)) };
}

/** Stores as corrections the fields that differ from what the files say, and only those. */
export function applyCorrection(card: CardContent, patch: CardPatch, context: RuleContext): CardContent {
  const before = valuesOf(card);
  const edited = CARD_FIELDS.filter(
    (field) => patch[field] !== undefined && !sameValues(patch[field], before[field] ?? null),
  );
  const edits: CardPatch = Object.fromEntries(edited.map((field) => [field, patch[field]]));
  const after = patched(before, withoutInheritance(before, edits, context));
  const differing = CARD_FIELDS.filter((field) => !sameValues(after[field], card.stated[field]));
  return {
    stated: card.stated,
    corrected: unlessEmpty(Object.fromEntries(differing.map((field) => [field, after[field] ?? null]))),
  };
}
