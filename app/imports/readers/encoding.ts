import { createReadStream } from 'node:fs';
import iconv from 'iconv-lite';
import { likenessToRussian } from '../../identifiers/garbled';
import { fileError } from '../file-errors';

const MARKS: [string, number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

const CODE_PAGES = ['windows-1251', 'cp866', 'koi8-r'];
/** Rare, and it shares its capitals with cp866 and its small letters with windows-1251: it counts only if it wins. */
const MAC_CODE_PAGE = 'maccyrillic';
/** By how much one reading has to be more like Russian than the next. */
const CLEAR_LEAD = 2;
const SAMPLE_BYTES = 32_768;
/** The rows of a small piece are done with before the garbage collector has to move them. */
const PIECE_BYTES = 16_384;

/** The encoding that the first bytes prove: a byte-order mark, or the zero and 04 halves of UTF-16. */
export function evidentEncoding(head: Buffer): string | undefined {
  const marked = MARKS.find(([, mark]) => mark.every((byte, index) => head[index] === byte));
  if (marked) return marked[0];
  const share = (parity: number): number =>
    head.filter((byte, index) => index % 2 === parity && (byte === 0 || byte === 4)).length / (head.length / 2);
  if (share(1) > 0.9 && share(0) < 0.1) return 'utf-16le';
  return share(0) > 0.9 && share(1) < 0.1 ? 'utf-16be' : undefined;
}

/** Chooses between UTF-8 and the Cyrillic code pages by how Russian the text comes out, or refuses to. */
export function guessEncoding(sample: Buffer): string {
  const asUtf8 = sample.toString();
  const broken = asUtf8.match(/\uFFFD/g)?.length ?? 0;
  // A few bad bytes in UTF-8 spoil only their own rows, which are then rejected one by one.
  if (broken === 0 || broken < (asUtf8.match(/[А-яЁё]/g)?.length ?? 0)) return 'utf-8';

  const scoreOf = (encoding: string): number => likenessToRussian(iconv.decode(sample, encoding));
  const [best, rival] = CODE_PAGES.map((encoding) => ({ encoding, score: scoreOf(encoding) })).sort(
    (one, other) => other.score - one.score,
  );
  if (scoreOf(MAC_CODE_PAGE) >= Math.max(best?.score ?? 0, 0) + CLEAR_LEAD) return MAC_CODE_PAGE;
  if (!best || best.score <= 0 || best.score - (rival?.score ?? 0) < CLEAR_LEAD) throw fileError.unclearEncoding();
  return best.encoding;
}

/** The words that are not ASCII, from however far into the file the first of them stands. */
export async function sampleOf(path: string): Promise<Buffer> {
  let sample = '';
  let carried = '';
  for await (const chunk of createReadStream(path, { encoding: 'latin1', highWaterMark: 1 << 20 })) {
    const text = carried + (chunk as string);
    // The last bytes may be part of a character that the next chunk completes.
    carried = /[\xC0-\xFF][\x80-\xBF]{0,3}$/.exec(text.slice(-4))?.[0] ?? '';
    sample += `${(text.slice(0, text.length - carried.length).match(/[\x80-\xFF]+/g) ?? []).join(' ')} `;
    if (sample.length >= SAMPLE_BYTES) return Buffer.from(sample, 'latin1');
  }
  return Buffer.from(sample + carried, 'latin1');
}

export function knownEncoding(name: string): string {
  if (!iconv.encodingExists(name)) throw fileError.unknownEncoding(name);
  return name.toLowerCase();
}

/** The file as text, without its byte-order mark. */
export async function* decoded(path: string, encoding: string): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of createReadStream(path, { highWaterMark: PIECE_BYTES }))
    yield decoder.write(chunk as Buffer);
  yield decoder.end() ?? '';
}
