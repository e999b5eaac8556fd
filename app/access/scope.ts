/**
 * Whose patients a caller may see and change: the whole region's, or those of some hosts, given as all their ЛПУ.
 * Every read and write of patient data takes one, so that a limit cannot be forgotten.
 */
export type Scope = { readonly lpuIds: readonly number[] } | { readonly lpuIds: undefined };

export const WHOLE_REGION: Scope = { lpuIds: undefined };

export function inScope({ lpuIds }: Scope, lpuId: number): boolean {
  return lpuIds === undefined || lpuIds.includes(lpuId);
}
