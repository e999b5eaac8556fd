import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { createCache } from '../../app/concurrency/cache';
import { failureOf } from '../support/wait';

describe('a copy of reference data in memory', () => {
  it('is loaded again only when its version changes, even if that happens during a load', async () => {
    let [version, loads] = [1, 0];
    async function load() {
      const value = `version ${version}`;
      if (++loads === 1) version = 2;
      return value;
    }
    const cache = createCache({ version: async () => String(version), load, maxAgeMs: 60_000 });
    expect(cache.recent()).to.equal(undefined);
    const values = [await cache.refresh(), await cache.refresh(), await cache.refresh(), cache.recent()];
    expect(values).to.eql(['version 1', 'version 2', 'version 2', 'version 2']);
    expect(loads).to.equal(2);
  });

  it('is not trusted once it has gone unchecked for too long', async () => {
    let reachable = true;
    const version = async () => (reachable ? '1' : Promise.reject(new Error('unreachable')));
    const cache = createCache({ version, load: async () => 'keys', maxAgeMs: 20 });
    await cache.refresh();
    reachable = false;
    await sleep(40);
    await failureOf(cache.refresh());
    expect(cache.recent()).to.equal(undefined);
  });
});
