// What a card becomes when a file, a live update, its host or a clerk writes to it. All of it is pure.
import { inScope, type Scope } from '../../access/scope';
import type { Day } from '../../identifiers/date';
import { identityIn, valuesOf, type Card } from '../cards/card';
import { afterRewrite, applying, correctionsFor, isTypedOver, patchOf, type Correction } from '../cards/corrections';
import { withSeries, type Statement } from '../cards/statements';
import {
  CARD_FIELDS,
  fieldsOfKind,
  identityOf,
  isClosedOn,
  isNumberField,
  keysIn,
  meansTheSame,
  NUMBER_FIELDS,
  patched,
  sameValues,
  type CardField,
  type CardPatch,
  type CardValues,
} from '../cards/values';
import { inConflict, isStillAbout, overlap, type Identity, type RuleContext } from './compare';
import { isSoundNumber } from './numbers';

/** What is stated and corrected, with all that follows from it. */
export type Content = Pick<
  Card,
  keyof Identity | 'stated' | 'corrections' | 'corrected' | 'lpuId' | 'statedPerson' | 'closed' | 'closesOn' | 'died'
>;

export interface Written {
  values: Content & Partial<Card>;
  /** The card is now about another human. */
  rewritten: boolean;
  /** The fields in which the row was not followed, because the card's host says otherwise. */
  overruled: CardField[];
  /** Nothing of the row was followed, because the card's host has another human there. */
  isAboutAnother?: boolean;
}

/** What opens a card without a birthday, or speaks of its patient. Another human never inherits these. */
const PERSONAL: readonly CardField[] = ['personGuid', 'document', 'died'];
/** Until a source has read a card under this release, its query is taken to return all that the preset does. */
const USUAL_HOST_FIELDS = CARD_FIELDS.filter((field) => field !== 'personGuid' && field !== 'died');

/** A file or live update that is limited to some hosts, or with `sourceId` a host's own database. */
export interface Writer {
  scope: Scope;
  sourceId?: number;
}

/** A source keeps its cards when their ЛПУ leaves its host, and may take over one that has gone from another host. */
export function mayWrite(card: Card, { scope, sourceId }: Writer): boolean {
  if (sourceId === undefined) return inScope(scope, card.lpuId);
  if (card.sourceId === sourceId || card.absent === 'missing') return true;
  return card.sourceId === null && inScope(scope, card.lpuId);
}

/** `keys` spares normalising the stated names and numbers again. */
export function contentOf(
  stated: CardValues,
  corrections: Correction[] | null,
  context: RuleContext,
  keys?: Omit<Identity, 'birthday'>,
): Content {
  const corrected = corrections && patchOf(stated, applying(stated, corrections, context));
  const values = valuesOf({ stated, corrected });
  const { family, name, patronymic, numbers } = keys ?? identityOf(values);
  const closed = isClosedOn(context.today, values);
  return {
    stated,
    corrections: corrections?.length ? corrections : null,
    corrected,
    birthday: values.birthday,
    family,
    name,
    patronymic,
    numbers,
    lpuId: values.lpuId,
    statedPerson: values.personGuid ?? null,
    closed,
    closesOn: closed || values.closed === true ? null : (values.closed ?? null),
    died: values.died !== undefined,
  };
}

/** The patch, which also clears those of the fields that it does not mention. */
function clearing(fields: readonly CardField[], patch: CardPatch): CardPatch {
  return { ...patch, ...Object.fromEntries(fields.map((field) => [field, patch[field] ?? null])) };
}

/** The fields that a host's row gives. Numbers go by kind: one policy column speaks for both. */
export function hostFieldsOf(statement: Statement): CardField[] {
  return CARD_FIELDS.filter((field) =>
    (isNumberField(field) ? fieldsOfKind(field) : [field]).some((one) => statement[one] !== undefined),
  );
}

/** The host will not state again a death that a file added to its card, so it waits for its patient as a correction. */
function addedDeath(card: Card): Correction[] {
  const { died } = valuesOf(card);
  const isAdded = card.stated.died && died && card.sourceFields?.includes('died') === false;
  return isAdded ? [{ field: 'died', from: null, to: died, about: identityIn(card), wasStated: true }] : [];
}

/** Once its patient is back, such a death is stated again, so that a file can still take it away. */
function withAddedDeath(values: Content, context: RuleContext): Content {
  const { stated, corrections } = values;
  const death = corrections && applying(stated, corrections, context).find(({ wasStated }) => wasStated);
  if (!death) return values;
  const others = corrections.filter((one) => one !== death);
  return contentOf(patched(stated, { died: death.to as Day }), others, context);
}

/** An absent field leaves its value, unless the row is about another human, who must not inherit it. */
function restate(card: Card, patch: CardPatch, context: RuleContext, isSamePatient: boolean): Written {
  function contentAfter(applied: CardPatch, corrections = card.corrections): Content {
    const stated = patched(card.stated, applied);
    // A flag does not tell one closing from the next, so a clerk's reopening lasts only while the flag stays set.
    const isSpent = ({ field, from }: Correction): boolean => field === 'closed' && from === true && !stated.closed;
    return contentOf(stated, corrections?.filter((one) => !isSpent(one)) ?? null, context);
  }
  const values = contentAfter(patch);
  if (isSamePatient || sameValues(values.stated, card.stated)) return { values, rewritten: false, overruled: [] };

  // Numbers that the row leaves alone show nothing, if none of its own is one that the card had.
  const given = keysIn(patch).filter((number) => isSoundNumber(number, context.common));
  const hasOtherNumbers = given.length > 0 && !overlap(given, [...card.numbers, ...keysIn(card.stated)]);
  const judged = hasOtherNumbers ? contentAfter(clearing(NUMBER_FIELDS, patch)) : values;
  if (!inConflict(card, judged, context)) return { values, rewritten: false, overruled: [] };
  // A new first name and birthday alone may mend two typing mistakes, so they leave the numbers that the row omits.
  const keepsNumbers = given.length === 0 && card.family === judged.family;
  const dropped = keepsNumbers ? PERSONAL : [...PERSONAL, ...NUMBER_FIELDS, 'patronymic' as const];
  const corrections = afterRewrite([...addedDeath(card), ...(card.corrections ?? [])], judged, context);
  return { values: contentAfter(clearing(dropped, patch), corrections), rewritten: true, overruled: [] };
}

/** The host's row says all there is to the fields that it gives, and what the host no longer gives goes. */
function applyHostRow(card: Card, statement: Statement, sourceId: number, context: RuleContext): Written {
  // Of a bad row only the closing is passed on, which says nothing of the query's columns.
  const isWhole = statement.birthday !== undefined;
  const sourceFields = isWhole ? hostFieldsOf(statement) : card.sourceFields;
  const patch = isWhole ? clearing([...hostFieldsOf(statement), ...(card.sourceFields ?? [])], statement) : statement;
  const written = restate(card, patch, context, false);
  return { ...written, values: { ...withAddedDeath(written.values, context), absent: null, sourceId, sourceFields } };
}

function saysTheSame(field: CardField, one: CardValues, other: CardValues): boolean {
  const kind = isNumberField(field) ? fieldsOfKind(field) : undefined;
  return meansTheSame(field, one, other) || (kind !== undefined && sameValues(keysIn(one, kind), keysIn(other, kind)));
}

/** A file adds to a source's card only what the query does not return, and nothing if it means another human. */
function addToHostCard(card: Card, patch: CardPatch, context: RuleContext): Written {
  const isAboutAnother = restate(card, patch, context, false).rewritten;
  if (isAboutAnother) return { ...restate(card, {}, context, true), isAboutAnother };
  const kept = card.sourceFields ?? USUAL_HOST_FIELDS;
  const proposed = patched(card.stated, patch);
  const shown = patched(valuesOf(card), { closed: card.closedByClerk || undefined });
  const allowed = { ...patch, ...Object.fromEntries(kept.map((field) => [field, undefined])) };
  return {
    ...restate(card, allowed, context, true),
    overruled: kept.filter((field) => [card.stated, shown].every((values) => !saysTheSame(field, proposed, values))),
  };
}

/**
 * A row of a file or a live update, or with `sourceId` of a host's database. `isSamePatient` is for a row that gives
 * the patient's former data too, and so may change any number of values at once.
 */
export function applyRow(
  card: Card,
  statement: Statement,
  context: RuleContext,
  { sourceId, isSamePatient = false }: { sourceId?: number; isSamePatient?: boolean },
): Written {
  if (sourceId !== undefined) return applyHostRow(card, statement, sourceId, context);
  const patch = withSeries(card.stated, statement);
  if (card.sourceId !== null) return addToHostCard(card, patch, context);
  const written = restate(card, patch, context, isSamePatient);
  return { ...written, values: { ...written.values, absent: null } };
}

/** A patient whom a clerk types back onto a card has the date of death that they had. */
function deathOf(patient: Identity, { stated, corrections }: Card, context: RuleContext): CardPatch['died'] {
  const isTheirs = (identity: Identity): boolean => isStillAbout(patient, identity, true, context);
  const entered = corrections?.findLast(({ field, over, about }) => field === 'died' && !over && isTheirs(about));
  if (entered) return entered.to as CardPatch['died'];
  return isTheirs(identityOf(stated)) ? stated.died : null;
}

/** What a clerk leaves as it is stays, unless the card is now another human's. */
export function applyCorrection(card: Card, patch: CardPatch, context: RuleContext): Written {
  const before = valuesOf(card);
  const edited = CARD_FIELDS.filter(
    (field) => patch[field] !== undefined && !sameValues(patch[field], before[field] ?? null),
  );
  if (edited.length === 0)
    return { values: contentOf(card.stated, card.corrections, context), rewritten: false, overruled: [] };
  const edits: CardPatch = Object.fromEntries(edited.map((field) => [field, patch[field]]));
  const patient = identityOf(patched(before, edits));
  const rewritten = isTypedOver(card, patient, context);
  const wanted = patched(
    before,
    rewritten ? clearing(PERSONAL, { died: deathOf(patient, card, context), ...edits }) : edits,
  );
  const earlier = card.corrections ?? [];
  const deaths = rewritten
    ? applying(card.stated, earlier, context).filter(({ field, over }) => field === 'died' && !over)
    : [];
  const corrections = [
    ...afterRewrite(deaths, patient, context),
    ...correctionsFor(card.stated, earlier, wanted, context),
  ];
  return { values: contentOf(card.stated, corrections, context), rewritten, overruled: [] };
}
