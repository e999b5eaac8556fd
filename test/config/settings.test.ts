import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { expect } from 'chai';
import { readConfig } from '../../app/config';
import { ROOT } from '../support/files';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

function namesOfSettings() {
  const names = new Set();
  readConfig(new Proxy({}, { get: (_env, name) => void names.add(name) }));
  names.delete('NODE_ENV');
  return [...names];
}

describe('the settings', () => {
  it('are all in the manual and in the example file, whose values are accepted', () => {
    const example = parseEnv(read('.env.example').replace(/^#(?=\w+=)/gm, ''));
    expect(Object.keys(example)).to.include.members(namesOfSettings());
    expect(namesOfSettings().filter((name) => !read('docs/operations.md').includes(`\`${name}\``))).to.eql([]);
    expect(readConfig({ ...example, APP_SECRET: 'x'.repeat(32) }).port).to.equal(3000);
  });

  it('by default serve only this machine, trust no proxy and cache the templates', () => {
    expect(readConfig({ HOST: '' })).to.include({ host: '127.0.0.1', trustProxy: undefined, reloadTemplates: false });
  });

  it('name every wrong one at once, and quote none', () => {
    const wrong = { PORT: '65536', APP_SECRET: 's'.repeat(31), TIME_ZONE: 'Moscow', METRICS_TOKEN: 's'.repeat(15) };
    const lines = Object.keys(wrong).map((name) => `${name} must be [^\n]+`);
    expect(() => readConfig(wrong))
      .to.throw(new RegExp(`^${lines.join('\n')}$`))
      .with.property('message')
      .not.to.match(/sss|65536/);
  });

  it('require APP_SECRET with an external database', () => {
    expect(() => readConfig({ DATABASE_URL: 'postgres://127.0.0.1/lpu_auth' })).to.throw('APP_SECRET is required');
  });
});
