import { expect } from 'chai';
import cases from '../fixtures/token-cases.json';
import { perSuite } from '../support/cleanup';
import { expectAsDocumented } from '../support/openapi';
import { startService } from '../support/service';
import jwt from 'jsonwebtoken';

describe('the sample token cases', () => {
  let service;
  perSuite(async () => (service = await startService()));

  for (const { name, url, application, expect: expected } of cases) {
    it(name, async () => {
      const response = await service.http
        .get(encodeURI(url))
        .set(application ? { ClientApplication: application } : {});
      const { status, claims, ...body } = expected;
      expect(response.status).to.equal(status);
      expect(response.body).to.include(body);
      if (claims) expect(jwt.decode(response.body.token)).to.deep.include(claims);
      expectAsDocumented(response, /\/cod\//i.test(url) ? '/auth/cod/token' : '/auth/{lpuId}/token');
      expect(await service.lastRow()).to.include({ request_id: response.get('X-Request-Id'), status });
    });
  }
});
