import { message } from '../messages';
import { Malformed, present, type Parsed } from './parsed';

const NOT_A_FLAG = new Malformed(message('parse.notAFlag'));

export function parseFlag(text: string | undefined): Parsed<boolean> {
  const value = present(text)?.toLowerCase();
  if (value === undefined) return undefined;
  if (value === 'true' || value === '1') return true;
  return value === 'false' || value === '0' ? false : NOT_A_FLAG;
}
