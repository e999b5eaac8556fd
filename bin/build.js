// Compiles app and db into dist, unless dist was built without error from these very sources.
const { spawnSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { join, relative } = require('node:path');

const ROOT = join(__dirname, '..');
const SOURCE_FOLDERS = ['app', 'db'];
/** Holds the digest of the sources. It exists only after a build that succeeded. */
const STAMP = join(ROOT, 'dist', '.built');

function filesIn(folder) {
  if (!existsSync(join(ROOT, folder))) return [];
  return readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(folder, file));
}

/** By content, since platforms and archives do not keep modification times. */
function digestOfSources() {
  const sources = SOURCE_FOLDERS.flatMap(filesIn).filter((file) => file.endsWith('.ts'));
  const hash = createHash('sha256');
  for (const file of [...sources.sort(), 'knexfile.ts', 'tsconfig.json', 'package.json']) {
    hash.update(`${file}\0`).update(readFileSync(join(ROOT, file)));
  }
  return hash.digest('hex');
}

/** tsc leaves the output of a deleted source behind, where a deleted migration would still be found and run. */
function removeOrphans() {
  for (const output of filesIn('dist').filter((file) => /\.js(\.map)?$/.test(file))) {
    const source = relative('dist', output).replace(/\.js(\.map)?$/, '.ts');
    if (!existsSync(join(ROOT, source))) rmSync(join(ROOT, output));
  }
}

/** A production install has the compiler but no type declarations. */
const hasDevelopmentTools = () => existsSync(join(ROOT, 'node_modules', '@types', 'express'));

/** Returns whether dist is now up to date. The compiler's messages go to standard error. */
function build() {
  const digest = digestOfSources();
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === digest) return true;

  rmSync(STAMP, { force: true });
  removeOrphans();
  const tsc = [require.resolve('typescript/bin/tsc'), ...(hasDevelopmentTools() ? [] : ['--noCheck'])];
  const { status } = spawnSync(process.execPath, tsc, { cwd: ROOT, stdio: ['ignore', 2, 2] });
  if (status === 0) writeFileSync(STAMP, digest);
  return status === 0;
}

module.exports = { build, hasDevelopmentTools };

if (require.main === module && !build()) process.exitCode = 1;
