import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect } from 'chai';
import { defer, perSuite } from '../support/cleanup';
import { card, SEMYONOV, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';
import { useBrowser } from './browser';

async function startPortal() {
  const server = createServer((_request, response) => response.end('A portal'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  defer(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

describe('a portal that calls from the browser', () => {
  const newPage = useBrowser();
  let service, listed, stranger, headers;
  perSuite(async () => {
    [listed, stranger] = [await startPortal(), await startPortal()];
    service = await startService({ CORS_ORIGINS: listed, THROTTLE_PER_IDENTIFIER: '1' });
    const { guid, secret } = await service.application({ requiresSecret: true });
    headers = { ClientApplication: guid, ClientSecret: secret, 'X-Requested-With': 'XMLHttpRequest' };
  });

  /** Opens the portal, and returns a function that calls the service from its page. */
  async function callerAt(origin) {
    const page = await newPage(origin);
    await page.goto('/');
    return (path, query = {}) =>
      page.evaluate(
        ([url, headers]) =>
          fetch(url, { headers }).then(
            async (answer) => ({ body: await answer.json(), retryAfter: answer.headers.get('Retry-After') }),
            () => 'blocked',
          ),
        [`${service.url}${path}?${new URLSearchParams(query)}`, headers],
      );
  }

  it('is blocked from an origin that is not listed, and everywhere but on the token routes', async () => {
    expect(await (await callerAt(stranger))('/auth/500101/token', SEMYONOV)).to.equal('blocked');
    const call = await callerAt(listed);
    for (const path of ['/health/live', '/auth/introspect', '/admin/login'])
      expect(await call(path)).to.equal('blocked');
    expect(await service.lastRow()).to.equal(undefined);
  });

  it('reads a token, a refusal and how long to wait', async () => {
    const call = await callerAt(listed);
    expect((await call('/api/v2/auth/500101/token', SEMYONOV)).body.token).to.be.a('string');
    expect(await service.lastRow()).to.include({ card_guid: card(1) });
    expect((await call('/auth/cod/token', WRONG_BIRTHDAY)).body.message_code).to.equal('4001');
    const { body, retryAfter } = await call('/auth/cod/token', SEMYONOV);
    expect(body.code).to.equal(429);
    expect(Number(retryAfter)).to.be.within(800, 900);
  });
});
