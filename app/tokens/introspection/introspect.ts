import { inScope, type Scope } from '../../access/scope';
import { vendorTokenId } from '../../history/entry';
import { parseGuid } from '../../identifiers/guid';
import { valid } from '../../identifiers/parsed';
import type { Clock } from '../../time/clock';
import { claimsTemplate, fitsTemplate, FIXED_CLAIMS, type Layout } from '../layout/layout';
import type { ReferenceData } from '../reference-data';
import { isActive, type TokenStatus, type TokenStatuses } from './token-status';
import { verifiedClaims, type Claims } from './verify';

export type Introspection = { active: false } | ({ active: true; cards?: TokenStatus['openCards'] } & Claims);

/** Whoever verifies HS256 can also sign it, so a good signature does not prove that we issued these claims. */
function isAsIssued(claims: Claims, { issued }: TokenStatus, layouts: readonly Layout[], clock: Clock): boolean {
  const known = { lpu: issued.lpu ?? undefined, card: issued.card ?? undefined, person: issued.person ?? undefined };
  const placed = Object.fromEntries(Object.entries(claims).filter(([name]) => !FIXED_CLAIMS.includes(name)));
  return (
    layouts.some((layout) =>
      fitsTemplate(placed, claimsTemplate(layout, issued.type, issued.isDoctors), known, clock),
    ) &&
    claims.iat === Math.floor(issued.at.getTime() / 1000) &&
    typeof claims.exp === 'number'
  );
}

/** Returns what a verifier may learn of a token. */
export type Introspector = (scope: Scope, token: string, referenceData: ReferenceData) => Promise<Introspection>;

export function createIntrospector(statuses: TokenStatuses, clock: Clock): Introspector {
  /** Ours is found by its `jti`, and the vendor's by the hash of all its text. */
  async function statusOf(token: string, claims: Claims, layouts: readonly Layout[]): Promise<TokenStatus | undefined> {
    const jti = typeof claims.jti === 'string' ? valid(parseGuid(claims.jti)) : undefined;
    const ours = jti && (await statuses.of(jti));
    if (ours && !ours.issued.vendorsExpiry) return isAsIssued(claims, ours, layouts, clock) ? ours : undefined;
    const vendors = await statuses.of(vendorTokenId(token));
    return (vendors?.issued.vendorsExpiry ?? 0) > new Date() ? vendors : undefined;
  }

  /** A verifier that is limited to some hosts learns of no card outside them, and to it a token without one is inactive. */
  return async (scope, token, { keys, layouts, lpus }) => {
    const claims = verifiedClaims(token, keys);
    const status = claims && (await statusOf(token, claims, layouts));
    if (!status || !isActive(status)) return { active: false };
    const { issued, openCards, isUnknownPatient } = status;
    const isWithin = (lpu: string | null): boolean => inScope(scope, lpus.find(lpu ?? '')?.id ?? NaN);
    const cards = openCards.filter(({ Lpu }) => isWithin(Lpu));
    if (isUnknownPatient ? !isWithin(issued.lpu) : cards.length === 0) return { active: false };
    const exp = claims.exp ?? Math.floor(Number(issued.vendorsExpiry) / 1000);
    return { ...claims, exp, active: true, cards: issued.type === 'CodToken' ? cards : undefined };
  };
}
