import type { Day } from '../../identifiers/date';
import type { Guid } from '../../identifiers/guid';
import type { HostCard } from '../reading/host-card';

/** What a token request has to know of its host. The lists cover the request itself and all its candidates' cards. */
export interface Inquiry {
  cards: Guid[];
  people: Guid[];
  birthdays: Day[];
  /** Normalised policies, СНИЛС and documents. */
  numbers: string[];
  /** Our copy would grant it, and not by a document, which holders of other birthdays can make ambiguous. */
  routine: boolean;
  /**
   * Set if our copy would refuse a request that gives no birthday to search by.
   * The host is then asked for the value itself, which it may have to scan its table for.
   */
  sought?: { mkab?: Guid; person?: Guid; document?: string };
}

const NUMBER_FIELDS = ['n_pol', 'other_n_pol', 'enp', 'snils', 'n_doc', 'policy', 'document'] as const;
const TAIL = 4;

const digitTail = (text: string): string => text.replace(/\D/g, '').slice(-TAIL);
const bareGuid = (text: string): string => text.replace(/[^\da-f]/gi, '').toLowerCase();

/**
 * Returns a function that picks the cards which may concern an inquiry: those that share a GUID with it, or the last
 * digits of a number, however that is spelled. It errs on the side of too many, and costs far less than checking each.
 */
export function indexByMarks(cards: Iterable<HostCard>): (inquiry: Inquiry) => HostCard[] {
  const index = new Map<string, HostCard[]>();
  function add(mark: string, card: HostCard): void {
    const marked = index.get(mark);
    if (marked) marked.push(card);
    else if (mark) index.set(mark, [card]);
  }
  for (const card of cards) {
    for (const row of card.rows) {
      for (const field of NUMBER_FIELDS) if (row[field]) add(digitTail(row[field]), card);
      for (const field of ['mkab', 'personguid'] as const) if (row[field]) add(bareGuid(row[field]), card);
    }
  }

  return ({ cards: guids, people, numbers }) => {
    // A short number cell is the end of a number whose start stands in the series.
    const tails = numbers
      .map(digitTail)
      .flatMap((tail) => Array.from({ length: tail.length }, (_, from) => tail.slice(from)));
    return [...tails, ...[...guids, ...people].map(bareGuid)].flatMap((mark) => index.get(mark) ?? []);
  };
}
