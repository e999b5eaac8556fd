import iconv from 'iconv-lite';

/** A Visual FoxPro table of one record. A field is `[name, type, size, content, flags]`, its content text or bytes. */
export function dbf(fields) {
  const header = Buffer.alloc(32 + fields.length * 32 + 1);
  const values = fields.map(([name, type, size, content, flags = 0], at) => {
    header.write(name, 32 + at * 32);
    header.write(type, 32 + at * 32 + 11);
    header.set([size, 0, flags], 32 + at * 32 + 16);
    return typeof content === 'string' ? iconv.encode(content.padEnd(size), 'windows-1251') : Buffer.from(content);
  });
  const record = Buffer.concat([Buffer.from(' '), ...values]);
  header.set([0x32, 25, 1, 10, 1]);
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(record.length, 10);
  header.set([0xc9], 29);
  header.set([0x0d], header.length - 1);
  return Buffer.concat([header, record]);
}
