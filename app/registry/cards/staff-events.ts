import type { Changes, StaffAction, StaffEvent, Value } from '../../history/staff-actions';
import { mask } from '../../identifiers/text';
import { closedBy, fullName, valuesOf, type Card } from './card';
import { CARD_FIELDS, sameValues, type CardField, type CardValues } from './values';

/** The names under which the staff log holds the fields. Those of the first release are kept. */
const LOGGED_AS: Partial<Record<CardField, string>> = { lpuId: 'lpu_id', personGuid: 'personguid' };

const ABSENCE_ACTIONS = {
  missing: 'card.missing',
  replaced: 'card.replace',
  reverted: 'card.missing',
  rewritten: 'card.rewrite',
} as const;

export function cardEvent(action: StaffAction, card: Card, details: Partial<StaffEvent> = {}): StaffEvent {
  return { action, subject: card.guid, subjectName: fullName(card), lpuIds: [card.lpuId], ...details };
}

/** A page about one card, which also showed `others`. It concerns the ЛПУ of them all. */
export function viewEvent(card: Card, others: readonly Card[]): StaffEvent {
  const cards = [...new Set(others.map(({ guid }) => guid))].filter((guid) => guid !== card.guid);
  return cardEvent('card.view', card, {
    facts: cards.length > 0 ? { cards } : undefined,
    lpuIds: [...new Set([card, ...others].map(({ lpuId }) => lpuId))],
  });
}

function logged(value: CardValues[CardField]): Value {
  if (!Array.isArray(value)) return value ?? null;
  return value.map(({ series, number }) => mask([series, number].filter(Boolean).join(' '))).join(', ');
}

/** Old and new values for the staff log, where numbers stand only masked. Closing has events of its own. */
export function cardChanges(before: CardValues | undefined, after: CardValues): Changes {
  const changed = CARD_FIELDS.filter((field) => field !== 'closed' && !sameValues(before?.[field], after[field]));
  return Object.fromEntries(
    changed.map((field) => [LOGGED_AS[field] ?? field, { from: logged(before?.[field]), to: logged(after[field]) }]),
  );
}

/** What the staff log says about a change to a known card. */
export function eventsBetween(before: Card, after: Card, reason: string | undefined): StaffEvent[] {
  const lpuIds = [...new Set([before.lpuId, after.lpuId])];
  const events: StaffEvent[] = [];
  const changes = cardChanges(valuesOf(before), valuesOf(after));
  if (Object.keys(changes).length > 0)
    events.push(cardEvent('card.change', after, { changes, lpuIds, facts: { reason } }));
  if (closedBy(before) !== closedBy(after)) {
    const status = { closed_by: { from: closedBy(before), to: closedBy(after) } };
    events.push(
      cardEvent(closedBy(after) ? 'card.close' : 'card.reopen', after, { changes: status, facts: { reason } }),
    );
  }
  if (before.absent !== after.absent) {
    const action = after.absent ? ABSENCE_ACTIONS[after.absent] : 'card.return';
    events.push(cardEvent(action, after, { facts: { mkab: after.replacedBy ?? undefined } }));
  }
  return events;
}
