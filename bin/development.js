// Preloaded by `npm run dev`, which runs the TypeScript sources without building them.
const { existsSync } = require('node:fs');

// A variable that is already set wins over the file.
if (existsSync('.env')) process.loadEnvFile('.env');
process.env.NODE_ENV = 'development';

require('sucrase/register/ts');
