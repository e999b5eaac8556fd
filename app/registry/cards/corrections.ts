// A clerk's corrections are kept apart from what files and hosts state, so that neither ever destroys the other.
import {
  areStrangers,
  inConflict,
  isStillAbout,
  overlap,
  traitsOf,
  type Identity,
  type RuleContext,
} from '../rules/compare';
import type { NumberKey } from '../rules/numbers';
import {
  CARD_FIELDS,
  fieldsOfKind,
  identityOf,
  isNumberField,
  keysIn,
  meansTheSame,
  patched,
  sameValues,
  type CardField,
  type CardPatch,
  type CardValues,
  type NumberField,
  type TypedNumber,
} from './values';

/** It applies whenever `field` is stated as `from`, and the card is still about the patient whom the clerk meant. */
export interface Correction {
  field: CardField;
  from: CardPatch[CardField];
  to: CardPatch[CardField];
  about: Identity;
  /**
   * Set if the clerk typed another patient over this one. The correction then applies whatever the field says, for as
   * long as this patient is stated, so that nothing of theirs shows on the other's card.
   */
  over?: Identity;
  /** The card has been rewritten into another human since, who may well resemble the one whom the clerk meant. */
  setAside?: boolean;
  /** No clerk made it: it is what a file had said of the patient before the rewrite. */
  wasStated?: boolean;
}

const PATIENT_FIELDS = CARD_FIELDS.filter((field) => field !== 'lpuId' && field !== 'closed');

const keysOf = (field: CardField, value: CardPatch[CardField]): NumberKey[] => keysIn({ [field]: value });

/** A number is recognised among others, and in either of the fields that it may come in. */
function isStated(stated: CardValues, { field, from, to, over }: Correction, context: RuleContext): boolean {
  if (over) return !areStrangers(identityOf(stated), over, context);
  if (!isNumberField(field) || !from) return meansTheSame(field, stated, { [field]: from });
  const [before, after] = [keysOf(field, from), keysOf(field, to)];
  const removed = before.filter((key) => !after.includes(key));
  return overlap(removed.length > 0 ? removed : before, keysIn(stated, fieldsOfKind(field)));
}

/** The numbers that the clerk left or typed, and then those that have been stated since. */
function correctedNumbers(field: NumberField, stated: CardValues, corrections: Correction[]): TypedNumber[] | null {
  const given = keysIn(stated, fieldsOfKind(field));
  const seen = corrections.flatMap((one) => keysOf(one.field, one.from));
  const withdrawn = seen.filter((key) => !given.includes(key));
  const typed = corrections.flatMap((one) => (one.field === field ? ((one.to as TypedNumber[] | null) ?? []) : []));
  const handled = [...seen, ...keysOf(field, typed)];
  const numbers = [
    ...typed.filter((number) => !overlap(keysOf(field, [number]), withdrawn)),
    ...(stated[field] ?? []).filter((number) => !overlap(keysOf(field, [number]), handled)),
  ];
  return numbers.length > 0 ? numbers : null;
}

/** The values that the corrections put in place of the stated ones. */
export function patchOf(stated: CardValues, corrections: Correction[]): CardPatch | null {
  const changes = CARD_FIELDS.flatMap((field) => {
    const fields: CardField[] = isNumberField(field) ? fieldsOfKind(field) : [field];
    const own = corrections.filter((one) => fields.includes(one.field));
    if (own.length === 0) return [];
    const typedOver = own.findLast((one) => one.over && one.field === field);
    const value = typedOver
      ? typedOver.to
      : isNumberField(field)
        ? correctedNumbers(field, stated, own)
        : own.at(-1)?.to;
    return sameValues(value, stated[field] ?? null) ? [] : [[field, value]];
  });
  return changes.length > 0 ? (Object.fromEntries(changes) as CardPatch) : null;
}

/** Those of the corrections that apply to the stated values. */
export function applying(stated: CardValues, corrections: Correction[], context: RuleContext): Correction[] {
  const matching = corrections.filter((correction) => isStated(stated, correction, context));
  if (matching.length === 0) return matching;
  // A number that a clerk added would stand on a stranger's card as well, so it is no sign of who the patient is.
  const telling = matching.filter(({ field, from, over }) => !isNumberField(field) || (from ?? over));
  const patient = identityOf(patched(stated, patchOf(stated, telling)));
  const theirs = matching.filter(({ about, setAside = false }) => isStillAbout(patient, about, setAside, context));
  return theirs.length === matching.length ? theirs : applying(stated, theirs, context);
}

/** The corrections of a card that has just been rewritten into `patient`. */
export function afterRewrite(corrections: Correction[], patient: Identity, context: RuleContext): Correction[] {
  return corrections.map((one) => ({
    ...one,
    setAside: !isStillAbout(patient, one.about, true, context) || undefined,
  }));
}

/** A clerk sees the whole card, so new names and a new birthday beside untouched numbers only mend typing mistakes. */
export function isTypedOver(before: Identity, after: Identity, context: RuleContext): boolean {
  const keepsNumbers = before.numbers.length > 0 && before.numbers.every((key) => after.numbers.includes(key));
  return !keepsNumbers && areStrangers(before, after, context);
}

/** The corrections that turn the stated values into `wanted`, after those that are waiting for another value. */
export function correctionsFor(
  stated: CardValues,
  earlier: Correction[],
  wanted: CardValues,
  context: RuleContext,
): Correction[] {
  const about = identityOf(wanted);
  const differs = (field: CardField): boolean => !sameValues(stated[field], wanted[field]);
  // One number may stand in both policy fields, so a correction of either also says what the other is to hold.
  const fields = CARD_FIELDS.filter((field) =>
    isNumberField(field) ? fieldsOfKind(field).some(differs) && (stated[field] ?? wanted[field]) : differs(field),
  );
  const superseded = applying(stated, earlier, context);
  const waiting = earlier.filter(
    (one) => !superseded.includes(one) && (!isStated(stated, one, context) || inConflict(about, one.about, context)),
  );
  const correction = (field: CardField): Correction => ({
    field,
    from: stated[field] ?? null,
    to: wanted[field] ?? null,
    about,
  });
  const over = identityOf(stated);
  const isStranger = isTypedOver(over, about, context) && !overlap(traitsOf(over, context).numbers, about.numbers);
  const typedOver = isStranger ? PATIENT_FIELDS : [];
  return [...waiting, ...fields.map(correction), ...typedOver.map((field) => ({ ...correction(field), over }))];
}
