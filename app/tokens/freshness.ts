import type { Freshness } from '../history/entry';
import type { Guid } from '../identifiers/guid';
import type { Decision } from './decision/decide';
import { UNAVAILABLE } from './refusals';

/** What came of a live check. `mayRefuse` is false if the host may have a card that we have not seen. */
export type HostAnswer =
  | { kind: 'answered'; confirmed: ReadonlySet<Guid>; mayRefuse: boolean; hasHeld: boolean; tooOld?: boolean }
  /** Or slow. `notAsked` is a source that is paused or has no live check, and any source for a ЦОД token. */
  | { kind: 'down' | 'notAsked'; tooOld: boolean; mayRefuse: boolean }
  /** Our answer is known to be out of date: a change could not be written in time, or `isHeld` and is about another human. */
  | { kind: 'notTaken'; isHeld?: boolean };

export const HELD: HostAnswer = { kind: 'notTaken', isHeld: true };

export interface WithFreshness {
  decision: Decision;
  freshness: Freshness | null;
}

/** Pure. Lets a decision stand if it is known to be true, or if it is a token from a copy that is young enough. */
export function withFreshness(decision: Decision, host: HostAnswer | undefined): WithFreshness {
  if (!host || decision.refusal?.reason === 'throttled') return { decision, freshness: null };
  if (host.kind === 'notTaken') return { decision: { refusal: UNAVAILABLE }, freshness: null };

  // A card that the host has closed is refused, whatever else the host may have.
  const isConfirmed = host.kind === 'answered' && decision.card !== undefined && host.confirmed.has(decision.card);
  const unfounded = (decision.refusal && !host.mayRefuse && !isConfirmed) === true || host.tooOld;
  if (unfounded)
    return { decision: { refusal: UNAVAILABLE, person: decision.person, card: decision.card }, freshness: 'copy' };
  if (host.kind !== 'answered') return { decision, freshness: 'copy' };
  // The host does not vouch for a card that came from a file, whose row is bad, or whose change is being held.
  const confirmed = decision.card === undefined ? !host.hasHeld : isConfirmed;
  return { decision, freshness: confirmed ? 'confirmed' : 'copy' };
}
