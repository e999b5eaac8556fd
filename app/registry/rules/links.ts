import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import type { Identity } from './compare';
import { namesakeKey } from './review';
import { predecessorOf, type PlannedEdit } from './edits';

type Linked = Identity & Partial<Pick<Card, 'absent' | 'statedPerson' | 'person' | 'ownGuids'>>;

export function personGuidsOf({ person, statedPerson, ownGuids = [] }: Omit<Linked, keyof Identity>): Guid[] {
  return [person, statedPerson, ...ownGuids].filter((guid) => typeof guid === 'string');
}

/** Two cards can bear on each other's person only if they have one of these in common, or a clerk's decision. */
export function linksOf(card: Linked, today: string): string[] {
  const links: string[] = personGuidsOf(card);
  if (card.absent) return links;
  const name = namesakeKey(card, today);
  if (name) links.push(name);
  links.push(...card.numbers);
  return links;
}

/** An edit that names another card goes together with that card's own. */
export function linksOfEdit({ edit, card }: PlannedEdit, today: string): string[] {
  const named = [card.absent ? edit.guid : undefined, edit.rewrites, predecessorOf(edit)].filter(
    (guid) => guid !== undefined,
  );
  return [...new Set([...linksOf(card, today), ...named])];
}

/** A name's key starts with a birthday. */
export const isNameLink = (link: string): boolean => /^[\d-]{10}\//.test(link);
/** A normalised number has no hyphen, and the other links have. */
export const isNumberLink = (link: string): boolean => !link.includes('-');
