import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

/** Node lets only ASCII into a URL, so each character here stands for one byte. */
function decodeBytes(text: string): string {
  const unescaped = text.replace(/%([0-9a-f]{2})/gi, (_escape, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  const bytes = Buffer.from(unescaped, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, 'windows-1251');
}

/** Reads percent-encoded UTF-8, the windows-1251 of older Windows clients, and the `%uXXXX` of older .NET ones. */
export function decodeComponent(component: string): string {
  const text = component.includes('+') ? component.replaceAll('+', ' ') : component;
  if (!text.includes('%')) return text;
  // Splitting by a pattern with a group leaves the group's matches at the odd places.
  return text
    .split(/%u([0-9a-f]{4})/i)
    .map((piece, place) => (place % 2 === 1 ? String.fromCharCode(parseInt(piece, 16)) : decodeBytes(piece)))
    .join('');
}

/** The names and values of a URL's query, decoded, in order and with their repeats. */
export function queryPairs(url: string): [name: string, value: string][] {
  const start = url.indexOf('?');
  if (start < 0) return [];
  return url
    .slice(start + 1)
    .split('&')
    .map((pair) => {
      const equals = pair.indexOf('=');
      return equals < 0
        ? [decodeComponent(pair), '']
        : [decodeComponent(pair.slice(0, equals)), decodeComponent(pair.slice(equals + 1))];
    });
}
