import { REGISTRY_PATHS, REGISTRY_SCHEMAS } from './imports/openapi';
import { answer, ERROR_SCHEMA, object } from './http/openapi';
import { VERSION } from './config/package-files';
import { TOKEN_PATHS, TOKEN_SCHEMAS } from './tokens/openapi';

const status = (value: string): object => object({ status: { const: value } });

export const OPENAPI = {
  openapi: '3.1.0',
  info: {
    title: 'lpu-auth',
    version: VERSION,
    description: 'Issues short-lived patient tokens. Paths and parameter names are case-insensitive.',
  },
  paths: {
    ...TOKEN_PATHS,
    ...REGISTRY_PATHS,
    '/health/live': {
      get: { summary: 'The process answers', responses: { 200: answer('It does.', status('live')) } },
    },
    '/health/ready': {
      get: {
        summary: 'A token could be issued now',
        responses: {
          200: answer('The database answers and can be written to.', status('ready')),
          503: answer('The database is down, hangs or is a standby.', status('unavailable')),
        },
      },
    },
  },
  components: {
    schemas: { Error: ERROR_SCHEMA, ...TOKEN_SCHEMAS, ...REGISTRY_SCHEMAS },
    securitySchemes: {
      application: { type: 'http', scheme: 'basic', description: "An application's GUID and secret." },
    },
  },
};
