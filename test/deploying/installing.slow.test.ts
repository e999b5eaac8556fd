import { chownSync, copyFileSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { expectWorkingDemo } from '../support/demo';
import { ROOT, scratchFolder } from '../support/files';
import { launch, outputOf, whenListening } from '../support/processes';
import { checkout } from './checkout';

const NOBODY = { uid: 65_534, gid: 65_534 };
/** npm needs its own configuration, and nothing of the script that runs these tests or of a real installation. */
const ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_config_(local_)?prefix|DATA|APP_SECRET|HOST$)/.test(name)),
  ),
  PORT: '0',
  // Installing the checkout has just filled npm's cache.
  npm_config_prefer_offline: 'true',
};
const run = (cwd, command, ...args) => outputOf(launch(command, args, ENV, { cwd }).ended);

async function install(folder, ...args) {
  writeFileSync(join(folder, 'package.json'), '{}');
  await run(folder, process.execPath, join(ROOT, 'bin', 'install.js'), 'install', ...args);
  return join(folder, 'node_modules', '.bin', 'lpu-auth');
}

async function expectDemo(program) {
  const server = await whenListening(program);
  await expectWorkingDemo(server);
  expect((await server.stop()).code).to.equal(0);
}

// These take minutes and need the npm registry.
describe('installing', function () {
  this.timeout(1_200_000);

  it('"npm run demo" works in a fresh clone, in a private directory', async () => {
    await expectDemo(launch('npm', ['run', 'demo'], ENV, { cwd: checkout() }));
  });

  it('a production install builds without the development packages, and starts', async () => {
    const cwd = checkout();
    const env = { ...ENV, NODE_ENV: 'production' };
    await outputOf(launch(process.execPath, ['bin/install.js', 'ci'], env, { cwd }).ended);
    expect(existsSync(join(cwd, 'dist', 'app', 'cli', 'main.js'))).to.equal(true);
    await expectDemo(launch('npm', ['start', '--', '--demo'], env, { cwd }));
    expect(existsSync(join(cwd, 'node_modules', 'mocha'))).to.equal(false);
  });

  it('the package from "npm pack" works without its install scripts, for an ordinary user', async () => {
    const folder = scratchFolder(0o755);
    await run(ROOT, 'npm', 'pack', '--pack-destination', folder);
    const command = await install(folder, '--ignore-scripts', `./${readdirSync(folder)[0]}`);
    for (const file of ['bin/setup.js', 'docs/lpu-auth.service', '.env.example']) {
      expect(existsSync(join(folder, 'node_modules', 'lpu-auth', file)), file).to.equal(true);
    }
    const [node, home] = [join(folder, 'node'), join(folder, 'data')];
    const account = process.getuid() === 0 ? NOBODY : {};
    copyFileSync(process.execPath, node);
    mkdirSync(home);
    if (account === NOBODY) chownSync(home, NOBODY.uid, NOBODY.gid);
    await expectDemo(launch(node, [command, 'serve', '--demo'], { PORT: '0' }, { cwd: home, ...account }));
  });

  it('the package from a git URL works', async () => {
    const [repository, folder] = [checkout(), scratchFolder(0o700)];
    const git = (...args) =>
      run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', ...args);
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Everything']]) await git(...args);
    const command = await install(folder, `git+file://${repository}`);
    await expectDemo(launch(command, ['serve', '--demo'], { PORT: '0' }, { cwd: folder }));
  });
});
