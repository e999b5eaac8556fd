import type { Response } from 'express';
import { onlyItem } from '../collections/only-item';
import { inScope, type Scope } from '../access/scope';
import { compareNames, type Lpu, type LpuIndex } from '../registry/lpus/lpu';

declare module 'express-session' {
  interface SessionData {
    /** The ЛПУ in which the clerk last added a card or explained a refusal. */
    lpuId: number;
  }
}

/** More ЛПУ than this are quicker to type than to scroll through. */
export const LONGEST_DROP_DOWN = 30;

export const lpuLabel = ({ name, mcod }: Lpu): string => (mcod ? `${name} (${mcod})` : name);

export function lpusWithin(lpus: readonly Lpu[], scope: Scope): Lpu[] {
  return lpus.filter(({ id }) => inScope(scope, id)).sort((one, other) => compareNames(one.name, other.name));
}

export function rememberLpu({ req: request }: Response, lpuId: number): void {
  request.session.lpuId = lpuId;
}

/** The ЛПУ in which the clerk last worked, or else the first of the one host to which they are limited. */
export function ownLpu({ req: request, locals: { scope } }: Response, lpus: LpuIndex): Lpu | undefined {
  const own = lpusWithin(lpus.all, scope).sort((one, other) => one.id - other.id);
  const hasOneHost = scope.lpuIds !== undefined && new Set(own.map(({ hostId }) => hostId)).size === 1;
  return own.find(({ id }) => id === request.session.lpuId) ?? (hasOneHost ? own[0] : onlyItem(own));
}
