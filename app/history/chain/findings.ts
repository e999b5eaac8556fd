import { message, type Text } from '../../messages';
import type { Log } from '../logs';

/** A sign of tampering. */
export interface Finding {
  log: Log;
  kind:
    'removed' | 'forged' | 'copied' | 'stray' | 'reordered' | 'sealEdited' | 'chainBroken' | 'markForged' | 'cutOff';
  /** A row's id, or a seal's number. */
  at: number;
}

export function describeFinding({ kind, at }: Finding): Text {
  return message(`finding.${kind}`, { at: String(at) });
}
