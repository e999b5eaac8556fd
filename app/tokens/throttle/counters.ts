import type { IdentifierKind } from '../../history/numbers';
import { subscriberOf } from '../../http/address';
import type { Admitted } from '../admit';
import { IDENTIFIER_KINDS, type ConcealedIdentifiers } from '../identifiers';

/** Failures allowed in a window; 0 counts nothing. */
export interface Limits {
  perIdentifier: number;
  perAddress: number;
}

/** Something that failed look-ups are counted against. */
export interface Counter {
  key: string;
  kind: IdentifierKind | 'address';
  subject: string;
  /** 0 if it is counted over all applications. */
  applicationId: number;
  label: string;
  limit: number;
}

function counter(kind: Counter['kind'], subject: string, label: string, applicationId: number, limit: number): Counter {
  return { key: `${applicationId}:${subject}`, kind, subject, applicationId, label, limit };
}

/** The identifiers that the question rests on, not the dummies beside them, and the caller's address. */
export function countersOf(
  { caller, question }: Admitted,
  identifiers: ConcealedIdentifiers,
  address: string,
  defaults: Limits,
): Counter[] {
  const counters: Counter[] = [];
  const perIdentifier = caller.identifierLimit ?? defaults.perIdentifier;
  for (const kind of IDENTIFIER_KINDS) {
    const identifier = question.evidence[kind] && identifiers[kind];
    if (identifier && perIdentifier > 0)
      counters.push(counter(kind, identifier.hash, identifier.masked, caller.id, perIdentifier));
  }
  const perAddress = caller.addressLimit ?? defaults.perAddress;
  if (perAddress > 0) {
    // A portal with a limit of its own is counted apart, or its failures would lock out its neighbours.
    const subscriber = subscriberOf(address);
    counters.push(counter('address', subscriber, subscriber, caller.addressLimit === null ? 0 : caller.id, perAddress));
  }
  return counters;
}
