// As much of SQL Server's wire protocol, TDS 7.4, as it takes to log in and run a parameterised SELECT.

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

const ENCRYPTION = { option: 1, on: 1, notSupported: 2 };
const READ_ONLY_INTENT = 0x20;

export function asksForTls(prelogin) {
  let at = 0;
  while (prelogin[at] !== ENCRYPTION.option) at += 5;
  return prelogin[prelogin.readUInt16BE(at + 1)] === ENCRYPTION.on;
}

export function readLogin(body) {
  const field = (at) => Buffer.from(body.subarray(body.readUInt16LE(at)).subarray(0, 2 * body.readUInt16LE(at + 2)));
  const unscrambled = field(44).map((byte) => ((byte ^ 0xa5) << 4) | ((byte ^ 0xa5) >> 4));
  return {
    user: field(40).toString('utf16le'),
    password: unscrambled.toString('utf16le'),
    database: field(68).toString('utf16le'),
    readOnly: (body[26] & READ_ONLY_INTENT) !== 0,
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

/** Version 10.50, which is 2008 R2. */
export const preloginAnswer = (encrypted) =>
  bytes(0, 0, 11, 0, 6, 1, 0, 17, 0, 1, 0xff, 10, 50, 0, 0, 0, 0, encrypted ? ENCRYPTION.on : ENCRYPTION.notSupported);

const change = (...parts) => bytes(0xe3, sized(bytes(...parts)));
const routing = ({ host, port }) =>
  change(20, sized(bytes(0, integer(port, 2), integer(host.length, 2), utf16(host))), 0, 0);

/** With `redirect`, the client is to log in at that host and port instead. */
export const loginAccepted = (redirect?) =>
  bytes(
    change(7, COLLATION.length, COLLATION, 0),
    bytes(0xad, sized(bytes(1, 0x74, 0, 0, 4, shortText('Test server'), 10, 50, 0, 0))),
    redirect ? routing(redirect) : bytes(),
    done(),
  );

function errorToken([number, text, severity = 16]) {
  return bytes(
    0xaa,
    sized(bytes(integer(number, 4), 1, severity, integer(text.length, 2), utf16(text), 0, 0, integer(1, 4))),
  );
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
  700: fixed(bytes(0x6d, 4), (text) => Buffer.from(Float32Array.of(Number(text)).buffer)),
  701: fixed(bytes(0x6d, 8), (text) => Buffer.from(Float64Array.of(Number(text)).buffer)),
  1082: fixed(bytes(0x28)),
  1114: fixed(bytes(0x6f, 8)),
  1184: fixed(bytes(0x2b, 7)),
  1700: fixed(bytes(0x6c, 17, 38, 0)),
  2950: fixed(bytes(0x24, 16), guid),
};

function resultTokens({ fields, rows }) {
  const types = fields.map(({ dataTypeID }) => TYPES[dataTypeID] ?? NVARCHAR);
  const columns = fields.map(({ name }, index) =>
    bytes(integer(0, 4), integer(1, 2), types[index].info, shortText(name)),
  );
  const data = rows.map((row) => bytes(0xd1, ...row.map((text, index) => types[index].cell(text))));
  return [bytes(0x81, integer(fields.length, 2), ...columns), ...data];
}

export function answer({ result, errors = [] }) {
  return Buffer.concat([
    ...(result ? resultTokens(result) : []),
    ...errors.map(errorToken),
    done(errors.length > 0 ? 2 : 0),
  ]);
}
