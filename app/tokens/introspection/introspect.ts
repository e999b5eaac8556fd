import { inScope, type Scope } from '../../access/scope';
import { parseGuid } from '../../identifiers/guid';
import { valid } from '../../identifiers/parsed';
import type { ReferenceData } from '../reference-data';
import type { Claims } from '../sign';
import { isActive, type TokenStatus, type TokenStatuses } from './token-status';
import { verifiedClaims } from './verify';

export type Introspection = { active: false } | ({ active: true; cards?: TokenStatus['openCards'] } & Claims);

/** Whoever verifies HS256 can also sign it, so a good signature does not prove that we issued these claims. */
function isAsIssued(claims: Claims, { issued }: TokenStatus): boolean {
  const patient = issued.lpu === null ? { PersonGuid: issued.person } : { Lpu: issued.lpu, Mkab: issued.card };
  return (
    JSON.stringify(claims.Patient) === JSON.stringify(patient) &&
    claims.iat === Math.floor(issued.at.getTime() / 1000) &&
    typeof claims.exp === 'number'
  );
}

/** A verifier that is limited to some hosts learns of no card outside them, and to it a token without one is inactive. */
export async function introspect(
  scope: Scope,
  token: string,
  { keys, lpus }: Pick<ReferenceData, 'keys' | 'lpus'>,
  statuses: TokenStatuses,
): Promise<Introspection> {
  const claims = verifiedClaims(token, keys);
  const jti = typeof claims?.jti === 'string' ? valid(parseGuid(claims.jti)) : undefined;
  const status = jti && (await statuses.of(jti));
  if (!claims || !status || !isAsIssued(claims, status) || !isActive(status)) return { active: false };
  const cards = status.openCards.filter(({ Lpu }) => inScope(scope, lpus.find(Lpu)?.id ?? NaN));
  if (cards.length === 0) return { active: false };
  return { ...claims, active: true, cards: status.issued.lpu === null ? cards : undefined };
}
