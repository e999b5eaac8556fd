import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { startService } from '../support/service';

const FORM = 'application/x-www-form-urlencoded';

describe("introspection's errors are in OAuth's shape", () => {
  let service, verifier;
  perSuite(async () => {
    service = await startService();
    verifier = await service.application();
  });

  const post = (path) => service.http.post(path).auth(verifier.guid, verifier.secret).type(FORM);
  const FAULTS = {
    'a form that is too large': [413, (path) => post(path).send(`token=${'a'.repeat(17_000)}`)],
    'a form with too many parameters': [413, (path) => post(path).send('a=1&'.repeat(2000))],
    'an unknown character set': [415, (path) => post(path).type(`${FORM}; charset=koi8-r`).send('token=a')],
    'an unknown compression': [415, (path) => post(path).set('Content-Encoding', 'zip').send('token=a')],
    'a damaged compression': [400, (path) => post(path).set('Content-Encoding', 'gzip').send('token=a')],
    'JSON in place of a form': [400, (path) => post(path).type('json').send({ token: 'a' })],
    GET: [405, (path) => service.http.get(path).expect('Allow', 'POST')],
    PUT: [405, (path) => service.http.put(path).expect('Allow', 'POST')],
    OPTIONS: [405, (path) => service.http.options(path).expect('Allow', 'POST')],
  };
  for (const [fault, [status, send]] of Object.entries(FAULTS)) {
    it(`${fault} gets ${status}`, async () => {
      for (const path of ['/auth/introspect', '/api/v2/auth/introspect']) {
        const { body } = await send(path).expect(status).expect('Cache-Control', 'no-store');
        expect(body).to.have.all.keys('error', 'error_description').and.to.include({ error: 'invalid_request' });
      }
    });
  }

  it('a database that cannot be read gets 500, and never "inactive"', async () => {
    const broken = await startService();
    const caller = await broken.application();
    await broken.sql('alter table signing_keys rename to gone');
    await broken.application({ name: 'A change that makes the keys load again' });
    await broken.introspect('a', caller).expect(500, { error: 'server_error' });
  });
});
