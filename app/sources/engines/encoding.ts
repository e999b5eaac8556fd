import { decode, encode } from 'iconv-lite';
import { message } from '../../messages';
import { HostError } from './host-error';

/** What the text of a database is really in, where the database does not know. */
export type Encoding = 'cp1251' | 'koi8-r' | 'cp866' | 'utf8';

const SPELLINGS: [RegExp, Encoding][] = [
  [/^(?:cp|win|windows)[-_]?1251$/, 'cp1251'],
  [/^koi8[-_]?r$/, 'koi8-r'],
  [/^(?:cp|ibm|win)[-_]?866$/, 'cp866'],
  [/^utf[-_]?8$/, 'utf8'],
];

export function encodingNamed(name: string): Encoding | undefined {
  return SPELLINGS.find(([spellings]) => spellings.test(name))?.[1];
}

/** A byte that stands for no letter becomes U+FFFD. */
export const fromBytes = (bytes: Buffer, encoding: Encoding): string => decode(bytes, encoding, { stripBOM: false });
export const toBytes = (text: string, encoding: Encoding): Buffer => encode(text, encoding);

/** A letter that the encoding lacks would be sent as `?`, and might match a row that it should not. */
export function checkEncodable(sql: string, values: readonly string[], encoding: Encoding): void {
  const fits = (text: string): boolean => fromBytes(toBytes(text, encoding), encoding) === text;
  if (!fits(sql)) throw new HostError('query', message('sources.queryOutsideEncoding', { encoding }));
  if (!values.every(fits)) throw new HostError('value', message('sources.valueOutsideEncoding', { encoding }));
}
