import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

// Resolved by name, so that it is the same folder from the sources, from `dist` and from an installed package.
const manifest = require.resolve('lpu-auth/package.json');

export const VERSION = (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
export const VIEWS_FOLDER = join(dirname(manifest), 'views');
export const PUBLIC_FOLDER = join(dirname(manifest), 'public');
