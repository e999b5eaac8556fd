import {
  CARD_FIELDS,
  isNumberField,
  keyOfNumber,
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

/** What one row says about a card. A series has a field of its own, since a file may have either column alone. */
export interface Statement extends CardPatch {
  policySeries?: string | null;
  documentSeries?: string | null;
}

const SERIES_OF = { policy: 'policySeries', document: 'documentSeries' } as const;
const SINGLE_FIELDS = CARD_FIELDS.filter((field) => !isNumberField(field));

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
export function withSeries(stated: Partial<CardValues>, statement: Statement): CardPatch {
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
