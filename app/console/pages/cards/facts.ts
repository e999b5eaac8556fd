import type { Key } from '../../../messages';
import { valuesOf, type Card } from '../../../registry/cards/card';
import { CARD_FIELDS, type CardField, type CardPatch } from '../../../registry/cards/values';
import type { LpuIndex } from '../../../registry/lpus/lpu';
import type { RuleContext } from '../../../registry/rules/compare';
import { isPassport, isSoundNumber, isValidEnp, isValidSnils } from '../../../registry/rules/numbers';
import { isChild } from '../../../registry/rules/stand-ins';
import { numbersOf, type ShownNumber } from '../../card-numbers';
import type { ViewHelpers } from '../../view-helpers';

export interface NotedNumber extends ShownNumber {
  /** Why the number does less than a clerk would expect of it. */
  note: Key | undefined;
}

/** A field in which a clerk's value stands over the file's. */
export interface Correction {
  label: string;
  stated: string;
  corrected: string;
}

const LABELS: Partial<Record<CardField, Key>> = {
  lpuId: 'lpu',
  personGuid: 'card.statedPerson',
};

function noteOn({ field, key }: ShownNumber, card: Card, { common, today }: RuleContext): Key | undefined {
  if (!isSoundNumber(key, common)) return 'number.filler';
  if (isPassport(key) && isChild(card.birthday, today)) return 'number.parentsPassport';
  const isMistyped = (field === 'snils' && !isValidSnils(key)) || (field === 'enp' && !isValidEnp(key));
  return isMistyped ? 'number.checkDigit' : undefined;
}

export function notedNumbers(card: Card, context: RuleContext): NotedNumber[] {
  return numbersOf(valuesOf(card)).map((number) => ({ ...number, note: noteOn(number, card, context) }));
}

export function correctionsOf(card: Card, lpus: LpuIndex, { t, day }: Pick<ViewHelpers, 't' | 'day'>): Correction[] {
  function inWords(field: CardField, values: CardPatch): string {
    const value = values[field];
    if (value === undefined || value === null) return field === 'closed' ? t('no') : '—';
    if (value === true) return t('yes');
    if (typeof value === 'number') return lpus.byId(value)?.name ?? '—';
    if (typeof value === 'string') return ['birthday', 'died', 'closed'].includes(field) ? day(value) : value;
    return numbersOf({ [field]: value })
      .map(({ whole }) => whole)
      .join(', ');
  }
  return CARD_FIELDS.filter((field) => card.corrected?.[field] !== undefined).map((field) => ({
    label: t(LABELS[field] ?? (`card.${field}` as Key)),
    stated: inWords(field, card.stated),
    corrected: inWords(field, valuesOf(card)),
  }));
}
