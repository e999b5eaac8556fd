// As much of SQL Server's wire protocol, TDS 7.4, as it takes to log in and run a parameterised SELECT.

export const MESSAGE = { batch: 1, rpc: 3, login: 16, prelogin: 18 };
const HEADER_BYTES = 8;
const PACKET_BYTES = 4096;
/** Cyrillic_General_CI_AS */
const COLLATION = Buffer.from([0x19, 0x04, 0xd0, 0x00, 0x00]);

const bytes = (...parts) => Buffer.concat(parts.map((part) => (Buffer.isBuffer(part) ? part : Buffer.from([part]))));
const utf16 = (text) => Buffer.from(text, 'utf16le');
function integer(value, size) {
  const buffer = Buffer.alloc(8);
  buffer.writeBigInt64LE(BigInt(value));
  return buffer.subarray(0, size);
}
const shortText = (text) => bytes(text.length, utf16(text));
const sized = (body) => bytes(integer(body.length, 2), body);

export async function* messagesFrom(socket) {
  let pending = Buffer.alloc(0);
  let parts = [];
  for await (const data of socket) {
    pending = bytes(pending, data);
    while (pending.length >= HEADER_BYTES && pending.length >= pending.readUInt16BE(2)) {
      const packet = pending.subarray(0, pending.readUInt16BE(2));
      pending = pending.subarray(packet.length);
      parts.push(packet.subarray(HEADER_BYTES));
      if ((packet[1] & 1) === 0) continue;
      yield { type: packet[0], body: Buffer.concat(parts) };
      parts = [];
    }
  }
}

export function send(socket, message) {
  const room = PACKET_BYTES - HEADER_BYTES;
  for (let start = 0; start < message.length; start += room) {
    const body = message.subarray(start, start + room);
    const header = bytes(4, Number(start + room >= message.length), 0, 0, 0, 0, 1, 0);
    header.writeUInt16BE(HEADER_BYTES + body.length, 2);
    socket.write(bytes(header, body));
  }
}

export function readLogin(body) {
  const field = (at) => Buffer.from(body.subarray(body.readUInt16LE(at)).subarray(0, 2 * body.readUInt16LE(at + 2)));
  const unscrambled = field(44).map((byte) => ((byte ^ 0xa5) << 4) | ((byte ^ 0xa5) >> 4));
  return {
    user: field(40).toString('utf16le'),
    password: unscrambled.toString('utf16le'),
    database: field(68).toString('utf16le'),
  };
}

export const readBatch = (body) => body.subarray(body.readUInt32LE(0)).toString('utf16le');

/** The parameters of a call of sp_executesql: the statement, their declarations, and their values. All are text. */
export function readRpc(body) {
  let at = body.readUInt32LE(0) + 6;
  const take = (count) => body.subarray(at, (at += count));
  function chunked() {
    const chunks = [];
    take(8);
    for (let size; (size = take(4).readUInt32LE()) > 0;) chunks.push(take(size));
    return Buffer.concat(chunks);
  }
  const parameters = [];
  while (at < body.length) {
    take(2 * take(1)[0] + 1);
    const type = { 0xa7: 'varchar', 0xe7: 'nvarchar' }[take(1)[0]];
    const unlimited = take(2 + COLLATION.length).readUInt16LE() === 0xffff;
    const value = unlimited ? chunked() : take(take(2).readUInt16LE());
    parameters.push({ type, value: value.toString(type === 'varchar' ? 'latin1' : 'utf16le') });
  }
  return parameters;
}

const done = (status = 0) => bytes(0xfd, integer(status, 2), Buffer.alloc(10));
export const DONE = done();
/** Version 10.50, which is 2008 R2, and no TLS. */
export const PRELOGIN_ANSWER = bytes(0, 0, 11, 0, 6, 1, 0, 17, 0, 1, 0xff, 10, 50, 0, 0, 0, 0, 2);
export const LOGIN_ACCEPTED = bytes(
  bytes(0xe3, sized(bytes(7, COLLATION.length, COLLATION, 0))),
  bytes(0xad, sized(bytes(1, 0x74, 0, 0, 4, shortText('Test server'), 10, 50, 0, 0))),
  DONE,
);

export function errorAnswer(number, text) {
  const body = bytes(integer(number, 4), 1, 16, integer(text.length, 2), utf16(text), 0, 0, integer(1, 4));
  return bytes(0xaa, sized(body), done(2));
}

function guid(text) {
  const [first, second, third, ...rest] = text.split('-').map((group) => Buffer.from(group, 'hex'));
  return bytes(first.reverse(), second.reverse(), third.reverse(), ...rest);
}

const fixed = (info, encode?) => ({
  info,
  cell: (text) => (text === null ? bytes(0) : bytes(encode(text).length, encode(text))),
});
const varying = (info, encode) => ({ info, cell: (text) => (text === null ? bytes(0xff, 0xff) : sized(encode(text))) });
const NVARCHAR = varying(bytes(0xe7, integer(8000, 2), COLLATION), utf16);

/** By PostgreSQL's type. Those that tedious reads with loss have no encoder, so a statement that selects one fails. */
const TYPES = {
  16: fixed(bytes(0x68, 1), (text) => bytes(Number(text === 't'))),
  17: varying(bytes(0xa5, integer(8000, 2)), (text) => Buffer.from(text.slice(2), 'hex')),
  20: fixed(bytes(0x26, 8), (text) => integer(text, 8)),
  23: fixed(bytes(0x26, 4), (text) => integer(text, 4)),
  1082: fixed(bytes(0x28)),
  1114: fixed(bytes(0x6f, 8)),
  1184: fixed(bytes(0x2b, 7)),
  1700: fixed(bytes(0x6c, 17, 38, 0)),
  2950: fixed(bytes(0x24, 16), guid),
};

export function resultAnswer({ fields, rows }) {
  const types = fields.map(({ dataTypeID }) => TYPES[dataTypeID] ?? NVARCHAR);
  const columns = fields.map(({ name }, index) =>
    bytes(integer(0, 4), integer(1, 2), types[index].info, shortText(name)),
  );
  const data = rows.map((row) => bytes(0xd1, ...row.map((text, index) => types[index].cell(text))));
  return Buffer.concat([bytes(0x81, integer(fields.length, 2), ...columns), ...data, DONE]);
}
