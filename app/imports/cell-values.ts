import { parseFlag } from '../identifiers/flag';
import { Malformed, type Parsed } from '../identifiers/parsed';
import { message } from '../messages';
import type { Remarks } from '../registry/cards/checks';
import type { Lpu, LpuIndex } from '../registry/lpus/lpu';
import { textOf, type Cell } from './readers/table';

const NOT_CLOSED_FLAG = new Malformed(message('cell.notClosedFlag'));
const UNKNOWN_LPU = new Malformed(message('cell.unknownLpu'));
export const AMBIGUOUS_MCOD = new Malformed(message('cell.ambiguousMcod'));
export const ZEROS_RESTORED = message('cell.zerosRestored');

/** Unwraps a parsed value, noting the problem if it is malformed. */
export function accept<Value>(parsed: Parsed<Value>, field: string, { problems }: Remarks): Value | undefined {
  if (!(parsed instanceof Malformed)) return parsed;
  problems.push({ field, text: parsed.text });
  return undefined;
}

export function parseClosed(text: string): Parsed<boolean> {
  const flag = parseFlag(text.replace(/^([01])[.,]0+$/, '$1'));
  if (!(flag instanceof Malformed)) return flag;
  if (/^(?:да|истина|yes|[дyt]|\.t\.|-1|закрыта?|удал[её]на?|умер(?:ла)?|откреплена?)$/i.test(text)) return true;
  return /^(?:нет|ложь|no|[нnf]|\.f\.|открыта?)$/i.test(text) ? false : NOT_CLOSED_FLAG;
}

export type LpuFinder = (cell: Cell) => Parsed<Lpu>;

/** Finds an ЛПУ by GUID or МКОД, restoring a МКОД's leading zeros only if exactly one known code fits. */
export function lpuFinder(lpus: LpuIndex): LpuFinder {
  const padded = new Map<string, Lpu[]>();
  for (const lpu of lpus.all) {
    const bare = lpu.mcod?.replace(/^0+/, '');
    if (bare && bare !== lpu.mcod) padded.set(bare, [...(padded.get(bare) ?? []), lpu]);
  }
  return (cell) => {
    const text = textOf(cell);
    if (text === '') return undefined;
    const exact = lpus.find(text);
    // Text means what it says. A number cell could not have kept its zeros, so there an exact match proves nothing.
    if (exact && typeof cell === 'string') return exact;
    const [only, another] = [...(exact ? [exact] : []), ...(padded.get(text) ?? [])];
    return another ? AMBIGUOUS_MCOD : (only ?? UNKNOWN_LPU);
  };
}
