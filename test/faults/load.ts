import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { defer } from '../support/cleanup';
import { times } from '../support/client';
import { succeed } from '../support/processes';
import { SEMYONOV } from '../support/sample';
import { eventually } from '../support/wait';

const CLIENTS = 16;
const MOST_REQUESTS_EACH = 5000;

/** Keeps asking for tokens until it is stopped, and notes what the clients received. */
export function startLoad(server) {
  const load = { jtis: [], refusals: new Set(), stopped: false };
  const clients = times(CLIENTS, async () => {
    for (let sent = 0; sent < MOST_REQUESTS_EACH && !load.stopped; sent++) {
      const response = await server.token(SEMYONOV).catch(() => undefined);
      if (response?.claims) load.jtis.push(response.claims.jti);
      else if (response) load.refusals.add(`${response.status}/${response.body.message_code}`);
      if (!response?.claims) await sleep(50);
    }
  });
  async function stop() {
    load.stopped = true;
    await clients;
    return load;
  }
  defer(stop);
  return {
    stop,
    /** Resolves when another few hundred tokens have arrived. */
    async flows() {
      const enough = load.jtis.length + 300;
      await eventually(() => expect(load.jtis.length).to.be.above(enough), 60_000);
    },
  };
}

export async function expectAllRecorded({ jtis }, env) {
  const lines = (await succeed(['history', 'export', '--format', 'jsonl'], env)).split('\n');
  const recorded = new Set(lines.map((line) => JSON.parse(line).jti));
  expect(jtis.filter((jti) => !recorded.has(jti))).to.eql([]);
  expect(await succeed(['history', 'verify'], env)).to.contain('intact');
}
