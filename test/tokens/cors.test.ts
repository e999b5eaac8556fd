import { expect } from 'chai';
import { readConfig } from '../../app/config';
import { startService } from '../support/service';

const PORTAL = 'https://portal.example';

describe('CORS_ORIGINS', () => {
  const preflight = (service, Origin) =>
    service.http.options('/auth/cod/token').set({ Origin, 'Access-Control-Request-Method': 'GET' });
  const allowed = (response) => response.get('Access-Control-Allow-Origin');

  it('takes origins as people write them, and refuses anything wider or narrower', () => {
    const { corsOrigins } = readConfig({ CORS_ORIGINS: 'HTTPS://Portal.example:443/, http://пример.рф:8080,' });
    expect(corsOrigins).to.eql([PORTAL, 'http://xn--e1afmkfd.xn--p1ai:8080']);
    for (const CORS_ORIGINS of ['*', 'null', 'portal.example', 'https://*.example', `${PORTAL}/login`]) {
      expect(() => readConfig({ CORS_ORIGINS }), CORS_ORIGINS).to.throw('CORS_ORIGINS must be');
    }
  });

  it('a preflight passes only for exactly a listed origin, and leaves no history', async () => {
    const service = await startService({ CORS_ORIGINS: PORTAL }, 'migrated');
    const response = await preflight(service, PORTAL);
    expect([response.status, allowed(response)]).to.eql([204, PORTAL]);
    expect(response.get('Access-Control-Allow-Credentials')).to.equal(undefined);
    for (const origin of [`${PORTAL}.example`, 'http://portal.example', 'null']) {
      expect(allowed(await preflight(service, origin)), origin).to.equal(undefined);
    }
    expect(await service.lastRow()).to.equal(undefined);
  });

  it('unset, it lets no other origin in', async () => {
    const response = await preflight(await startService({}, 'migrated'), PORTAL);
    expect([response.status, allowed(response)]).to.eql([405, undefined]);
  });
});
