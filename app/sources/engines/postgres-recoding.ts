// pg speaks only UTF-8, and a SQL_ASCII database converts nothing, so the text in their messages is converted here.
// The layouts are those of "Message Formats" in PostgreSQL's manual.
import { isAscii } from 'node:buffer';
import type { Duplex } from 'node:stream';
import { fromBytes, toBytes, type Encoding } from './encoding';

/** A letter for the message's type, and its length without that letter. */
const HEADER_BYTES = 5;

/** Each step passes on the next part of a message. */
interface Steps {
  copy: (bytes: number) => void;
  /** Does `each` as many times as the next two bytes say. */
  repeat: (each: () => void) => void;
  /** Text that ends in a zero. */
  text: () => void;
  /** Text that starts with its length, or a null. */
  value: () => void;
  left: () => number;
}

/** By the message's type. What follows the last step is passed on as it is, and so is any other message. */
type Layouts = Record<string, ((steps: Steps) => void) | undefined>;

const TO_SERVER: Layouts = {
  P: function parse({ text }) {
    text();
    text();
  },
  B: function bind({ text, repeat, copy, value }) {
    text();
    text();
    repeat(() => copy(2));
    repeat(value);
  },
};

const FROM_SERVER: Layouts = {
  T: function rowDescription({ repeat, text, copy }) {
    repeat(() => {
      text();
      copy(18);
    });
  },
  D: function dataRow({ repeat, value }) {
    repeat(value);
  },
  E: function errorResponse({ left, text }) {
    while (left() > 0) text();
  },
};

function int32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeInt32BE(value);
  return bytes;
}

function recodeMessage(message: Buffer, layouts: Layouts, convert: (text: Buffer) => Buffer): Buffer {
  const layout = layouts[message.toString('latin1', 0, 1)];
  if (!layout) return message;
  const parts: Buffer[] = [];
  let at = HEADER_BYTES;
  const take = (bytes: number): Buffer => message.subarray(at, (at += bytes));
  const converted = (text: Buffer): Buffer => (isAscii(text) ? text : convert(text));
  const copy = (bytes: number): void => void parts.push(take(bytes));
  layout({
    copy,
    left: () => message.length - at,
    repeat(each) {
      const count = message.readUInt16BE(at);
      copy(2);
      for (let done = 0; done < count; done++) each();
    },
    text() {
      const end = message.indexOf(0, at);
      if (end < 0) throw new Error('a message from the server is cut short');
      parts.push(converted(take(end + 1 - at)));
    },
    value() {
      const length = take(4).readInt32BE();
      const text = converted(take(Math.max(length, 0)));
      parts.push(int32(length < 0 ? length : text.length), text);
    },
  });
  const body = Buffer.concat([...parts, message.subarray(at)]);
  return Buffer.concat([message.subarray(0, 1), int32(4 + body.length), body]);
}

/** Takes chunks as they come, and returns the messages that each one completes. */
function createRecoder(layouts: Layouts, convert: (text: Buffer) => Buffer): (chunk: Buffer) => Buffer {
  let pending = Buffer.alloc(0);
  return (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    const messages: Buffer[] = [];
    while (pending.length >= HEADER_BYTES && pending.length > pending.readUInt32BE(1)) {
      const length = 1 + pending.readUInt32BE(1);
      messages.push(recodeMessage(pending.subarray(0, length), layouts, convert));
      pending = pending.subarray(length);
    }
    return Buffer.concat(messages);
  };
}

/** Steps between pg and the socket of a connection that is logged in and idle. */
export function recodeTraffic(socket: Duplex, encoding: Encoding): void {
  const outgoing = createRecoder(TO_SERVER, (text) => toBytes(text.toString(), encoding));
  const write = socket.write.bind(socket) as (chunk: Buffer, done?: unknown) => boolean;
  socket.write = (chunk: Buffer, done?: unknown) => write(outgoing(chunk), done);

  const incoming = createRecoder(FROM_SERVER, (text) => Buffer.from(fromBytes(text, encoding)));
  const readers = socket.listeners('data') as ((chunk: Buffer) => void)[];
  socket.removeAllListeners('data').on('data', (chunk: Buffer) => {
    try {
      const messages = incoming(chunk);
      for (const read of readers) read(messages);
    } catch (error) {
      socket.destroy(error as Error);
    }
  });
}
