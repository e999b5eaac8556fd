// Installs and builds whatever is out of date, so that `npm run demo`, `npm start` and `npm test` work in a fresh
// clone. The scripts preload it and use `exec`, so that a signal sent to npm reaches the server and not a shell.
const { spawnSync } = require('node:child_process');
const { existsSync, statSync } = require('node:fs');
const { join } = require('node:path');
const { isMainThread } = require('node:worker_threads');
const { build, hasDevelopmentTools } = require('./build');

const ROOT = join(__dirname, '..');
const modified = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function fail(step) {
  console.error(`lpu-auth: ${step} failed`);
  process.exit(1);
}

function needsInstalling() {
  // A production install belongs to whoever deployed it.
  if (existsSync(join(ROOT, 'node_modules', 'express')) && !hasDevelopmentTools()) return false;
  return modified('node_modules/.package-lock.json') < modified('package-lock.json');
}

function install() {
  console.error('lpu-auth: installing packages');
  const args = [join(__dirname, 'install.js'), 'ci', '--include=dev', '--ignore-scripts'];
  return spawnSync(process.execPath, args, { cwd: ROOT, stdio: ['ignore', 2, 2] }).status === 0;
}

// The published package comes built, without its sources.
const isCheckout = existsSync(join(ROOT, 'tsconfig.json'));
// The server's workers inherit the preload, and must not rebuild under it.
const isWorker = !isMainThread || process.send !== undefined;
// `npm run dev` runs the sources, and has to start even while they have a type error.
const installOnly = require.main === module && process.argv.includes('--install-only');

if (isCheckout && !isWorker) {
  if (needsInstalling() && !install()) fail('installing');
  if (!installOnly && !build()) fail('building');
}
