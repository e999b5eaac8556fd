// The servers that lpu-auth is measured against, each run as a process of its own.
import { createSecretKey, generateKeyPairSync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import { apiHeaders } from '../../app/http/headers';
import { listen } from '../../app/http/server';

const PEERS = {
  /** HS256 JWTs by client credentials, from memory, with no database and no audit. */
  async oidc() {
    const { default: Provider } = await import('oidc-provider');
    const key = createSecretKey(randomBytes(32));
    const resourceServer = { scope: 'api', accessTokenFormat: 'jwt', jwt: { sign: { alg: 'HS256', key } } };
    const provider = new Provider('http://127.0.0.1', {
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
    });
    const server = createServer(provider.callback()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    return `http://127.0.0.1:${server.address().port}`;
  },

  /** A vendor that costs nearly nothing: it answers with a token for the card that the request names. */
  async vendor() {
    const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
    const server = createServer((request, response) => {
      const [begin, end] = [0, 600_000].map((later) => new Date(Date.now() + later).toISOString());
      const Patient = { Mkab: /mkab=([^&]*)/.exec(request.url)[1] };
      const claims = { Patient, TokenBeginLifeTime: begin, TokenEndLifeTime: end, login: '', authSource: 'Internet' };
      const token = `${part({ alg: 'HS256', typ: 'JWT' })}.${part(claims)}.${'x'.repeat(43)}`;
      response.setHeader('Content-Type', 'application/json');
      response.end(JSON.stringify({ token, tokenBeginLifeTime: begin, tokenEndLifeTime: end }));
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    return `http://127.0.0.1:${server.address().port}`;
  },

  /** The ceiling: Express set up as in our own server, with no work to do. */
  async constant() {
    const answer = { token: 'x'.repeat(600) };
    const app = express()
      .disable('etag')
      .use(apiHeaders)
      .get('/auth/:lpuId/token', (_request, response) => response.json(answer));
    return (await listen(app, '127.0.0.1', 0)).url;
  },
};

PEERS[process.argv[2]]().then((url) => console.log(`listening on ${url}`));
