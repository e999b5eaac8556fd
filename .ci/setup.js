// Installs and builds whatever is out of date, so that `npm run demo`, `npm start` and `npm test` work in a fresh
// clone. The scripts preload it and use `exec`, so that a signal sent to npm reaches the server and not a shell.
const { spawnSync } = require('node:child_process');
const { existsSync, readdirSync, statSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const modified = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file));

function step(name, command, args) {
  const { status } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) {
    console.error(`lpu-auth: ${name} failed`);
    process.exit(1);
  }
}

// A deployment that has built and then pruned its development tools is left as it is.
const deployed = modified('dist/app') && modified('node_modules/express') && !modified('node_modules/typescript');

if (!deployed && existsSync(join(root, 'tsconfig.json'))) {
  if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
    console.error('lpu-auth: installing packages');
    step('installing', process.execPath, ['.ci/install.js', 'ci', '--include=dev', '--ignore-scripts']);
  }
  const built = modified('dist/.tsbuildinfo');
  if ([...filesIn('app'), ...filesIn('db')].some((file) => modified(file) > built)) {
    step('building', 'npm', ['run', '--silent', 'build']);
  }
}
