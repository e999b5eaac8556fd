import type { Knex } from 'knex';
import { parseGuid } from '../identifiers/guid';
import { valid } from '../identifiers/parsed';
import type { Actor, StaffEvent } from './staff-actions';

/** The cards that a page showed. */
export function cardsShown({ facts }: StaffEvent): readonly string[] {
  return typeof facts?.cards === 'object' ? (facts.cards ?? []) : [];
}

/** The GUIDs in an event that may be cards'. */
function guidsIn(event: StaffEvent): string[] {
  return [event.subject ?? '', ...cardsShown(event)].flatMap((text) => valid(parseGuid(text)) ?? []);
}

async function lpusOfCards(db: Knex, events: StaffEvent[]): Promise<Map<string, number>> {
  const guids = events.flatMap(guidsIn);
  if (guids.length === 0) return new Map();
  const cards = await db('cards')
    .whereRaw('guid = any(?)', [guids])
    .select<{ guid: string; lpu_id: number }[]>('guid', 'lpu_id');
  return new Map(cards.map((card) => [card.guid, card.lpu_id]));
}

/** Completes each event's `lpuIds` from its cards, or else from the ЛПУ that is its subject, or the actor's limit. */
export async function withLpuIds(db: Knex, actor: Actor, events: StaffEvent[]): Promise<StaffEvent[]> {
  const lpuOf = await lpusOfCards(
    db,
    events.filter((event) => !event.lpuIds?.length || cardsShown(event).length > 0),
  );
  return events.map((event) => {
    const ofCards = guidsIn(event).flatMap((guid) => lpuOf.get(guid) ?? []);
    const ofSubject = /^lpu:(\d+)$/
      .exec(event.subject ?? '')
      ?.slice(1)
      .map(Number);
    const lpuIds = [[...(event.lpuIds ?? []), ...ofCards], ofSubject, actor.lpuIds].find((ids) => ids?.length);
    return { ...event, lpuIds: lpuIds && [...new Set(lpuIds)] };
  });
}

/** A search that showed none of a host's cards may have been for the patient of another. */
function withoutSearchedPatient<Entry extends StaffEvent>(entry: Entry): Entry {
  const facts = Object.entries(entry.facts ?? {}).filter(([name]) => name !== 'text' && name !== 'patient');
  return { ...entry, facts: entry.facts && Object.fromEntries(facts) };
}

/**
 * An entry that also concerns other hosts may tell of their patients, in a typed name for one. A reader who is limited
 * to `visible` learns from it who did what and when, and to which of the reader's own cards.
 */
export async function withoutOthersDetails<Entry extends StaffEvent>(
  db: Knex,
  visible: readonly number[],
  entries: Entry[],
): Promise<Entry[]> {
  const isShared = (entry: Entry): boolean => !entry.lpuIds?.every((id) => visible.includes(id));
  const lpuOf = await lpusOfCards(db, entries.filter(isShared));
  const isOwn = (guid = ''): boolean => visible.some((id) => id === lpuOf.get(guid));
  return entries.map((entry) => {
    if (!isShared(entry)) return cardsShown(entry).length > 0 ? entry : withoutSearchedPatient(entry);
    const cards = cardsShown(entry).filter(isOwn);
    return {
      ...entry,
      subject: isOwn(entry.subject) ? entry.subject : undefined,
      subjectName: isOwn(entry.subject) ? entry.subjectName : undefined,
      changes: undefined,
      facts: cards.length > 0 ? { cards } : undefined,
      lpuIds: entry.lpuIds?.filter((id) => visible.includes(id)),
    };
  });
}
