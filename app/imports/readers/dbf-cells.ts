import type { FieldDescriptor } from 'dbffile';
import iconv from 'iconv-lite';
import { Malformed } from '../../identifiers/parsed';
import { message } from '../../messages';
import type { RawCell } from './table';

/** A field, with its bits in Visual FoxPro's hidden `_NullFlags` field. */
interface Field {
  type: string;
  size: number;
  /** Set in a record whose value is shorter than the field; the last byte then holds its length. */
  shortBit?: number;
  nullBit?: number;
}

const NO_MEMO = new Malformed(message('cell.noMemo'));
const OVERFLOW = new Malformed(message('cell.overflow'));

const NULL_FLAGS_TYPE = '0';
const NULLABLE = 0x02;
const flagsOf = (head: Buffer, index: number): number => head[32 + index * 32 + 18] ?? 0;

/**
 * The types to be fetched as raw text. A float cannot hold every 16-digit policy, a `Date` would turn 30 February
 * into a day of March, and the library does not know Varchar or the null flags.
 */
export const READ_AS_TEXT = ['N', 'F', 'D', 'V', NULL_FLAGS_TYPE];

function withBits(fields: FieldDescriptor[], head: Buffer): Field[] {
  let bit = 0;
  return fields.map(({ type, size }: Field, index) => ({
    type,
    size,
    shortBit: type === 'V' || type === 'Q' ? bit++ : undefined,
    nullBit: flagsOf(head, index) & NULLABLE ? bit++ : undefined,
  }));
}

function textCell(type: string, bytes: string, encoding: string): RawCell {
  const decoded = /[\x80-\xFF]/.test(bytes) ? iconv.decode(Buffer.from(bytes, 'latin1'), encoding) : bytes;
  const text = decoded.replaceAll('\0', '').trim();
  if (type === 'D') return /[1-9]/.test(text) ? text : '';
  if ((type !== 'N' && type !== 'F') || text === '') return text;
  return text.startsWith('*') ? OVERFLOW : { digits: text.replace(/\.0*$/, '') };
}

function typedCell(value: unknown): RawCell {
  if (value instanceof Date) return value.getUTCFullYear() > 0 ? value.toISOString().slice(0, 19) : '';
  if (typeof value === 'number') return { digits: String(value) };
  if (typeof value === 'boolean') return String(value);
  return value === null ? '' : NO_MEMO;
}

/** Makes the function that turns a record, read as latin1 and keyed by the fields' numbers, into cells. */
export function cellReader(
  descriptors: FieldDescriptor[],
  head: Buffer,
  encoding: string,
): (record: Record<string, unknown>) => RawCell[] {
  const fields = withBits(descriptors, head);
  const flagsAt = fields.findIndex(({ type }) => type === NULL_FLAGS_TYPE);

  return (record) => {
    // The library trims trailing spaces, and in these bytes a space is a number like any other.
    const bytesAt = (index: number): string => String(record[index]).padEnd(fields[index]?.size ?? 0);
    const flags = flagsAt < 0 ? '' : bytesAt(flagsAt);
    const isSet = (bit?: number): boolean => bit !== undefined && ((flags.charCodeAt(bit >> 3) >> (bit % 8)) & 1) === 1;

    return fields.map(({ type, size, shortBit, nullBit }, index) => {
      const value = record[index];
      if (index === flagsAt || isSet(nullBit)) return '';
      if (typeof value !== 'string') return typedCell(value);
      const bytes = isSet(shortBit) ? value.slice(0, bytesAt(index).charCodeAt(size - 1)) : value;
      return textCell(type, bytes, encoding);
    });
  };
}
