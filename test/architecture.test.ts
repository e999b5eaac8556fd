import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { ROOT } from './support/files';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const FILES = ['app', 'db'].flatMap((top) =>
  readdirSync(join(ROOT, top), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(top, name)),
);

function importsOf(file, statement = /from '(\.[^']*)';/g) {
  return [...read(file).matchAll(statement)].map(([, target]) => {
    const path = join(dirname(file), target);
    return existsSync(join(ROOT, `${path}.ts`)) ? `${path}.ts` : join(path, 'index.ts');
  });
}

/** A folder may import only itself and those before it. */
const LAYERS = [
  'collections',
  'messages',
  'identifiers',
  'time',
  'crypto',
  'csv',
  'logging',
  'concurrency',
  'http',
  'config',
  'monitoring',
  'db',
  'embedded-postgres',
  'backup',
  'access',
  'history',
  'applications',
  'registry',
  'staff',
  'imports',
  'sources',
  'tokens',
  'cutover',
  'audit',
  'demo',
  'console',
  'cli',
];
const layerOf = (file) => LAYERS.indexOf(file.startsWith('db/') ? 'db' : file.split('/')[1]);

describe('the architecture', () => {
  it('every folder has its place among the layers', () => {
    expect(FILES.filter((file) => layerOf(file) < 0 && dirname(file) !== 'app')).to.eql([]);
  });

  it('imports point one way between folders, and only the console and commands see the wiring', () => {
    const wrong = FILES.filter((file) => layerOf(file) >= 0).flatMap((file) =>
      importsOf(file)
        .filter((target) =>
          layerOf(target) < 0 ? layerOf(file) < LAYERS.indexOf('console') : layerOf(target) > layerOf(file),
        )
        .map((target) => `${file} -> ${target}`),
    );
    expect(wrong).to.eql([]);
  });

  it('no file imports itself through others', () => {
    const clear = new Set();
    function visit(file, path) {
      expect(path, [...path, file].join(' -> ')).not.to.include(file);
      if (!clear.has(file)) for (const target of importsOf(file)) visit(target, [...path, file]);
      clear.add(file);
    }
    for (const file of FILES) visit(file, []);
  });

  it('the console and the commands hold no SQL', () => {
    const edges = FILES.filter((file) => /^app\/(console|cli)\//.test(file));
    expect(edges.filter((file) => /from '(knex|pg)'|\.raw\(|\bdb\.\w+\('/.test(read(file)))).to.eql([]);
  });
});
