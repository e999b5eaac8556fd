import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { schedule } from '../../app/concurrency/schedule';
import { createLogger } from '../../app/logging/logger';
import { defer } from '../support/cleanup';
import { eventually } from '../support/wait';

describe('a background task', () => {
  it('goes on after failures, with one line in the log for the outage and one for its end', async () => {
    const messages = [];
    const logger = createLogger('info', { write: (line) => messages.push(JSON.parse(line).msg) });
    let runs = 0;
    async function run() {
      if (++runs <= 3) throw new Error('unreachable');
    }
    defer(schedule([{ name: 'sealing', everyMs: 1, run }], logger));
    await eventually(() => expect(runs).to.be.above(5), 5000);
    expect(messages).to.eql(['background task failed', 'background task recovered']);
  });

  it('is told of a stop, is waited for, and does not run again', async () => {
    const events = [];
    async function run(stopping) {
      events.push('started');
      await once(stopping, 'abort');
      await sleep(10);
      events.push('finished');
    }
    await schedule([{ name: 'retention', everyMs: 1, run }], createLogger('silent'))();
    events.push('stopped');
    await sleep(20);
    expect(events).to.eql(['started', 'finished', 'stopped']);
  });
});
