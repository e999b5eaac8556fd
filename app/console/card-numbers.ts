import { formatSnils } from '../identifiers/snils';
import { mask } from '../identifiers/text';
import { keyOfNumber, NUMBER_FIELDS, type CardPatch, type NumberField } from '../registry/cards/values';
import { kindOf, withoutKind, type NumberKey, type NumberKind } from '../registry/rules/numbers';

/** One of a card's numbers, as pages show it. */
export interface ShownNumber {
  field: NumberField;
  kind: NumberKind;
  key: NumberKey;
  /** For the card's own page only. */
  whole: string;
  masked: string;
}

export function numbersOf(card: CardPatch, fields: readonly NumberField[] = NUMBER_FIELDS): ShownNumber[] {
  return fields.flatMap((field) =>
    (card[field] ?? []).flatMap((typed) => {
      const key = keyOfNumber(field, typed);
      if (!key) return [];
      const whole =
        field === 'snils' ? formatSnils(withoutKind(key)) : [typed.series, typed.number].filter(Boolean).join(' ');
      return { field, kind: kindOf(key), key, whole, masked: mask(withoutKind(key)) };
    }),
  );
}
