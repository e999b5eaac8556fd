import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { defer } from './support/cleanup';
import { ROOT, scratchFolder } from './support/files';
import { launch, outputOf } from './support/processes';

const LIBRARY = 'library';
const POSTGRES = '@embedded-postgres/here';

async function pack(name) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name, version: '1.0.0' }));
  const file = await outputOf(launch('npm', ['pack', '--silent'], { HOME: folder }, { cwd: folder }).ended);
  return readFileSync(join(folder, file));
}

/** A registry of two packages, which breaks off the first two answers for one path. */
async function startRegistry(brokenPath) {
  const bodies = new Map();
  let breaks = 2;
  const server = createServer((request, response) => {
    const path = decodeURIComponent(request.url);
    const body = bodies.get(path);
    if (!body) return void response.writeHead(404).end();
    response.writeHead(200, { 'Content-Length': body.length });
    if (path === brokenPath && breaks-- > 0) response.write(body.subarray(0, 10), () => response.destroy());
    else response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  for (const name of [LIBRARY, POSTGRES]) {
    const tarball = await pack(name);
    const integrity = `sha512-${createHash('sha512').update(tarball).digest('base64')}`;
    const release = { name, version: '1.0.0', dist: { tarball: `${url}/${name}.tgz`, integrity } };
    bodies.set(`/${name}.tgz`, tarball);
    bodies.set(`/${name}`, Buffer.from(JSON.stringify({ name, versions: { '1.0.0': release } })));
  }
  return url;
}

async function install(registry, library = LIBRARY) {
  const home = scratchFolder();
  const cwd = join(home, 'project');
  mkdirSync(cwd);
  const manifest = { dependencies: { [library]: '1.0.0' }, optionalDependencies: { [POSTGRES]: '1.0.0' } };
  writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest));
  const env = { HOME: home, npm_config_registry: registry, npm_config_update_notifier: 'false' };
  const ending = await launch(process.execPath, [join(ROOT, 'bin', 'install.js'), 'install'], env, { cwd }).ended;
  return { ...ending, installed: [LIBRARY, POSTGRES].filter((name) => existsSync(join(cwd, 'node_modules', name))) };
}

describe('installing over an unsteady network', () => {
  for (const [what, path] of [
    ["a package's list of versions", `/${LIBRARY}`],
    ['a package', `/${LIBRARY}.tgz`],
    ['PostgreSQL, which npm would leave out without a word', `/${POSTGRES}.tgz`],
  ]) {
    it(`gets past a broken download of ${what}`, async () => {
      const { code, stderr, installed } = await install(await startRegistry(path));
      expect({ code, installed }, stderr).to.eql({ code: 0, installed: [LIBRARY, POSTGRES] });
      expect(stderr).to.contain('try 2 of');
    });
  }

  it('stops at once when the network is not the cause', async () => {
    const { code, stderr } = await install(await startRegistry(), 'unpublished');
    expect(code).to.equal(1);
    expect(stderr).to.contain('E404').and.not.to.contain('try 2 of');
  });
});
