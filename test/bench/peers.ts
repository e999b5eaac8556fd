// The servers that lpu-auth is measured against, each run as a process of its own.
import { createSecretKey, generateKeyPairSync, randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import express from 'express';
import helmet from 'helmet';

const PEERS = {
  /** HS256 JWTs by client credentials, from memory, with no database and no audit. */
  async oidc() {
    const { default: Provider } = await import('oidc-provider');
    const key = createSecretKey(randomBytes(32));
    const resourceServer = { scope: 'api', accessTokenFormat: 'jwt', jwt: { sign: { alg: 'HS256', key } } };
    return new Provider('http://127.0.0.1', {
      clients: [
        {
          client_id: 'bench',
          client_secret: 'bench',
          grant_types: ['client_credentials'],
          redirect_uris: [],
          response_types: [],
        },
      ],
      jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
      ttl: { ClientCredentials: 600 },
      features: {
        clientCredentials: { enabled: true },
        devInteractions: { enabled: false },
        resourceIndicators: { defaultResource: () => 'urn:bench', getResourceServerInfo: () => resourceServer },
      },
    }).callback();
  },

  async constant() {
    const answer = { token: 'x'.repeat(600) };
    return express()
      .disable('etag')
      .use(helmet())
      .get('/auth/:lpuId/token', (_request, response) => response.json(answer));
  },
};

PEERS[process.argv[2]]().then((app) => {
  const server = createServer(app).listen(0, '127.0.0.1', () =>
    console.log(`listening on http://127.0.0.1:${server.address().port}`),
  );
});
