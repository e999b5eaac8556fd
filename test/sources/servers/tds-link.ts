// How TDS carries its messages: in packets, and with TLS that starts inside the pre-login.
import { on } from 'node:events';
import { Duplex } from 'node:stream';
import { createServer } from 'node:tls';

export const MESSAGE = { batch: 1, rpc: 3, answer: 4, login: 16, prelogin: 18 };
const HEADER_BYTES = 8;
const PACKET_BYTES = 4096;

/** Returns the function that takes the bytes as they come. */
function readMessages(onMessage) {
  let pending = Buffer.alloc(0);
  let parts = [];
  return (data) => {
    pending = Buffer.concat([pending, data]);
    while (pending.length >= HEADER_BYTES && pending.length >= pending.readUInt16BE(2)) {
      const packet = pending.subarray(0, pending.readUInt16BE(2));
      pending = pending.subarray(packet.length);
      parts.push(packet.subarray(HEADER_BYTES));
      if ((packet[1] & 1) === 0) continue;
      onMessage({ type: packet[0], body: Buffer.concat(parts) });
      parts = [];
    }
  };
}

function writeMessage(stream, type, message) {
  const room = PACKET_BYTES - HEADER_BYTES;
  for (let start = 0; start < message.length; start += room) {
    const body = message.subarray(start, start + room);
    const header = Buffer.from([type, Number(start + room >= message.length), 0, 0, 0, 0, 1, 0]);
    header.writeUInt16BE(HEADER_BYTES + body.length, 2);
    stream.write(Buffer.concat([header, body]));
  }
}

export function createLink(socket) {
  const onMessage = (message) => socket.emit('message', message);
  let receive = readMessages(onMessage);
  let output = socket;
  socket.on('data', (data) => receive(data));

  return {
    async *messages() {
      for await (const [message] of on(socket, 'message', { close: ['close'] })) yield message;
    },
    send: (message) => writeMessage(output, MESSAGE.answer, message),

    /** Each flight of the handshake travels as one pre-login message. After it, the packets travel inside TLS. */
    startTls(options, onSecure) {
      let secure = false;
      let flight = [];
      function sendFlight() {
        writeMessage(socket, MESSAGE.prelogin, Buffer.concat(flight));
        flight = secure ? undefined : [];
      }
      const wire = new Duplex({
        read: () => undefined,
        write(data, _encoding, done) {
          if (!flight) socket.write(data);
          else if (flight.push(data) === 1) setImmediate(sendFlight);
          done();
        },
      });
      const unwrap = readMessages(({ body }) => wire.push(body));
      receive = (data) => (flight ? unwrap(data) : wire.push(data));
      socket.on('close', () => wire.destroy());
      createServer({ maxVersion: 'TLSv1.2', ...options }, (cleartext) => {
        secure = true;
        output = cleartext.on('data', readMessages(onMessage)).on('error', () => socket.destroy());
        onSecure(cleartext);
      }).emit('connection', wire);
    },
  };
}
