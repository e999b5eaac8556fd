// A program that never named its character set leaves, say, cp1251 bytes in latin1 columns. The server then takes
// "Иванова" for "Èâàíîâà", and loses no byte, so the same mistake can be made on the way in and undone on the way out.
import { decode } from 'iconv-lite';
import { checkEncodable, fromBytes, toBytes, type Encoding } from './encoding';
import type { Session } from './engine';

/** By byte. MySQL's latin1 is cp1252, with control characters for the five bytes that cp1252 leaves out. */
const LATIN1 = Array.from({ length: 256 }, (_, byte) =>
  decode(Buffer.of(byte), 'cp1252').replace('\uFFFD', String.fromCharCode(byte)),
);
const BYTES = new Map(LATIN1.map((letter, byte) => [letter, byte]));
const NOT_ASCII = /\P{ASCII}/u;

export function withLatin1As(encoding: Encoding, session: Session): Session {
  const garble = (text: string): string => Array.from(toBytes(text, encoding), (byte) => LATIN1[byte]).join('');

  function restore(text: string): string {
    if (!NOT_ASCII.test(text)) return text;
    const bytes = Array.from(text, (letter) => BYTES.get(letter));
    // Any other letter comes from a column whose character set is right.
    return bytes.every((byte) => byte !== undefined) ? fromBytes(Buffer.from(bytes), encoding) : text;
  }

  return {
    ...session,
    async query(sql, values) {
      checkEncodable(sql, values, encoding);
      const { columns, rows } = await session.query(garble(sql), values.map(garble));
      return {
        columns: columns.map(({ name, type }) => ({ name: restore(name), type })),
        rows: rows.map((row) => row.map((cell) => cell && restore(cell))),
      };
    },
  };
}
