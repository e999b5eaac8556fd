import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { createBatcher } from '../../app/concurrency/batcher';
import { failureOf } from '../support/wait';

function gated(options = {}) {
  const batches = [];
  let open;
  const gate = new Promise((resolve) => (open = resolve));
  async function run(items) {
    batches.push(items);
    await gate;
    if (items.includes('down')) throw new Error('down');
    return items.map((item) => item * 10);
  }
  return { batches, open, ...createBatcher({ run, ...options }) };
}

describe('batching', () => {
  it('gathers what arrives while the previous batch runs, and answers each caller with its own result', async () => {
    const { batches, open, add } = gated();
    const results = [add(1)];
    await nextTurn();
    results.push(add(2));
    await nextTurn();
    results.push(add(3));
    open();
    expect(await Promise.all(results)).to.eql([10, 20, 30]);
    expect(batches).to.eql([[1], [2, 3]]);
  });

  it('refuses at once when its queue is full', async () => {
    const { open, add } = gated({ maxWaiting: 2 });
    const queued = [add(1), add(2)];
    expect(await failureOf(add(3))).to.include({ kind: 'overloaded' });
    open();
    expect(await Promise.all(queued)).to.eql([10, 20]);
  });

  it('does not run a batch again after an error that may have let it commit', async () => {
    const { batches, open, add } = gated();
    open();
    const results = await Promise.allSettled([add(1), add('down')]);
    expect([results.map(({ status }) => status), batches.length]).to.eql([['rejected', 'rejected'], 1]);
  });
});
