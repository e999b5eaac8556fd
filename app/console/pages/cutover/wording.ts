import type { Count } from '../../../cutover/results';
import type { Translate } from '../../../messages';
import type { LpuIndex } from '../../../registry/lpus/lpu';
import { COD, type Target } from '../../../tokens/switches';

export function targetName(t: Translate, lpus: LpuIndex, target: Target): string {
  return lpus.hostById(Number(target))?.name ?? t(target === COD ? 'cod' : 'cutover.unknownLpus');
}

export function causeInWords(t: Translate, { cause }: Pick<Count, 'cause'>): string {
  return t.orElse(`cause.${cause}`, t.orElse(`reason.${cause}`, cause));
}

/** A rare difference never rounds to nothing, nor the rest to all. */
export function shareInWords(count: number, total: number): string {
  const percent = (100 * count) / total;
  return percent < 1 ? '<1%' : percent > 99 && percent < 100 ? '>99%' : `${Math.round(percent)}%`;
}
