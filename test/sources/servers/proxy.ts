import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { defer } from '../../support/cleanup';

/** Stands on loopback between the service and a host's database, counts what passes, and breaks links on demand. */
export async function startProxy(targetPort, targetHost = '127.0.0.1') {
  const links = new Set();
  const seen = { connections: 0, mostAtOnce: 0, bytesToHost: 0, writesToHost: 0, roundTrips: 0 };
  let fault;
  let delayMs = 0;

  function answer(link, data) {
    if (link.awaited) seen.roundTrips++;
    link.awaited = false;
    if (link.stalled) return;
    if (!fault || data.length <= fault.bytesLeft) {
      if (fault) fault.bytesLeft -= data.length;
      link.client.write(data);
      return;
    }
    const part = data.subarray(0, fault.bytesLeft);
    fault.bytesLeft = 0;
    link.stalled = true;
    // A clean end of the stream is the cut that is most easily taken for a complete result.
    if (fault.kind === 'cut') link.client.end(part);
    else link.client.write(part);
  }

  const server = createServer({ noDelay: true }, (client) => {
    const link = { client, host: connect({ host: targetHost, port: targetPort, noDelay: true }), stalled: false };
    links.add(link);
    seen.connections++;
    // A connection that the service closed just before it opened this one is heard of in the same turn.
    setImmediate(() => (seen.mostAtOnce = Math.max(seen.mostAtOnce, links.size)));
    client.on('data', (data) => {
      seen.bytesToHost += data.length;
      seen.writesToHost++;
      link.awaited = true;
      link.host.write(data);
    });
    link.host.on('data', (data) => (delayMs > 0 ? setTimeout(answer, delayMs, link, data) : answer(link, data)));
    link.host.on('error', () => client.destroy()).on('end', () => link.stalled || client.end());
    for (const event of ['end', 'error', 'close']) {
      client.on(event, () => {
        links.delete(link);
        link.host.end();
      });
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  function dropAll() {
    for (const { client, host } of links) for (const socket of [client, host]) socket.destroy();
  }
  defer(() => {
    dropAll();
    server.close();
  });

  return {
    port: server.address().port,
    seen,
    open: () => links.size,
    isStalled: () => [...links].some((link) => link.stalled),
    dropAll,
    /** Ends every link once this many more bytes have come from the host. */
    cut: (afterBytes = 0) => void (fault = { kind: 'cut', bytesLeft: afterBytes }),
    /** The same, but the links stay open and silent. */
    stall: (afterBytes = 0) => void (fault = { kind: 'stall', bytesLeft: afterBytes }),
    /** Makes each round trip this much longer. */
    delay: (milliseconds) => void (delayMs = milliseconds),
    mend: () => void ([fault, delayMs] = [undefined, 0]),
  };
}
