import type { Day } from '../../identifiers/date';
import { parsePersonGuid, type Guid } from '../../identifiers/guid';
import { valid } from '../../identifiers/parsed';
import { readCardTexts, TEXT_FIELDS, type TextField } from '../cards/checks';
import { patched, type CardValues } from '../cards/values';

/** A row of `cards` as format 1 stored it. */
export interface FormerCard extends Record<TextField, string | null> {
  guid: Guid;
  person_guid: Guid;
  stated_person_guid: Guid | null;
  lpu_id: number;
  birthday: Day;
  closed_by: 'import' | 'console' | null;
}

export const FORMER_COLUMNS = [
  'guid',
  'person_guid',
  'stated_person_guid',
  'lpu_id',
  'birthday',
  'closed_by',
  ...TEXT_FIELDS,
];

/** Format 1 did not tell a file's values from a clerk's, so they all count as stated. */
export function formerValuesOf(card: FormerCard): CardValues {
  const typed = Object.fromEntries(TEXT_FIELDS.map((field) => [field, card[field] ?? undefined]));
  const { statement } = readCardTexts(typed, { problems: [], warnings: [] });
  return patched(
    { lpuId: card.lpu_id, birthday: card.birthday, closed: card.closed_by === 'import' || undefined },
    {
      ...statement,
      // Today's checks may refuse a name that was once taken, and a card must not lose it.
      family: card.family,
      name: card.name,
      patronymic: card.patronymic,
      personGuid: valid(parsePersonGuid(card.stated_person_guid ?? undefined)),
    },
  );
}
