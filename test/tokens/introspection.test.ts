import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import jwt from 'jsonwebtoken';
import * as openid from 'openid-client';
import { TESTER } from '../support/database';
import { expectAsDocumented } from '../support/openapi';
import { BRANCH, card, HOSPITAL, PETROVA, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { eventually } from '../support/wait';

const JWT_SECRET = 'a secret that verifying services also hold';

describe('introspection', () => {
  let service, verifier, portal;
  beforeEach(async () => {
    service = await startService({ JWT_SECRET });
    verifier = await service.application({ name: 'Schedule' });
    portal = await service.application();
  });

  const issue = async (query = SEMYONOV, lpu?) =>
    (await service.token(query, { lpu, ClientApplication: portal.guid })).body.token;

  async function standing(token) {
    const response = await service.introspect(token, verifier).expect(200).expect('Cache-Control', 'no-store');
    expectAsDocumented(response, '/auth/introspect');
    return response.body;
  }
  const INACTIVE = { active: false };

  for (const authentication of ['ClientSecretBasic', 'ClientSecretPost']) {
    it(`gives openid-client the claims, with ${authentication}`, async () => {
      const server = { issuer: service.url, introspection_endpoint: `${service.url}/auth/introspect` };
      const config = new openid.Configuration(server, verifier.guid, {}, openid[authentication](verifier.secret));
      openid.allowInsecureRequests(config);
      const token = await issue();
      expect(await openid.tokenIntrospection(config, token)).to.eql({ active: true, ...jwt.decode(token) });
      expect(await openid.tokenIntrospection(config, 'nonsense')).to.eql(INACTIVE);
    });
  }

  it("lists a ЦОД token's open cards, and is inactive when none is left", async () => {
    const token = await issue(PETROVA, 'cod');
    const both = [
      { Lpu: BRANCH, Mkab: card(2) },
      { Lpu: HOSPITAL, Mkab: card(3) },
    ];
    expect((await standing(token)).cards).to.eql(both);
    await service.cards.close(WHOLE_REGION, TESTER, card(2), 'moved');
    expect((await standing(token)).cards).to.eql([both[1]]);
    await service.cards.close(WHOLE_REGION, TESTER, card(3), 'moved');
    expect(await standing(token)).to.eql(INACTIVE);
  });

  const ENDINGS = {
    'its card is closed': () => service.cards.close(WHOLE_REGION, TESTER, card(2), 'moved'),
    'its card turns out to be someone else’s': () => service.decisions.moveOut(WHOLE_REGION, TESTER, card(2)),
    'its application is disabled': () => service.configure('Portal', { enabled: false }),
    'its application is removed': () => service.applications.remove(TESTER, portal.id),
    'it is revoked': (token) => service.tokens.statuses.revoke(TESTER, jwt.decode(token).jti),
    "all its application's tokens are revoked": () => service.applications.revokeTokens(TESTER, portal.id),
  };
  for (const [name, end] of Object.entries(ENDINGS)) {
    it(`a token is inactive once ${name}, and other tokens are not`, async () => {
      const [token, other] = [await issue(PETROVA), (await service.token(SEMYONOV)).body.token];
      expect((await standing(token)).active).to.equal(true);
      await end(token);
      expect(await standing(token)).to.eql(INACTIVE);
      expect((await standing(other)).active).to.equal(true);
    });
  }

  it('a token issued after a revocation, or before a merge, is active', async () => {
    await service.applications.revokeTokens(TESTER, portal.id);
    const token = await issue(SEMYONOV, 'cod');
    await service.decisions.merge(WHOLE_REGION, TESTER, card(7), card(1));
    expect((await standing(token)).active).to.equal(true);
  });

  it('a token is inactive once it has expired', async () => {
    await service.configure('Portal', { lifetimeSeconds: 1 });
    const token = await issue();
    await eventually(async () => expect(await standing(token)).to.eql(INACTIVE));
    expect(Date.now() / 1000).to.be.at.least(jwt.decode(token).exp);
  });

  it('accepts only what we issued, under our own algorithms and keys', async () => {
    const claims = jwt.decode(await issue());
    await service.tokens.keys.rotate(TESTER, 'ES256', 0);
    const publicKey = (await service.tokens.keys.list()).at(-1).verifyWith.export({ type: 'spki', format: 'pem' });
    const forgeries = [
      jwt.sign(claims, null, { algorithm: 'none' }),
      jwt.sign(claims, 'another secret'),
      jwt.sign(claims, JWT_SECRET, { algorithm: 'HS512' }),
      jwt.sign(claims, publicKey),
      jwt.sign({ ...claims, Patient: { ...claims.Patient, Mkab: card(8) } }, JWT_SECRET),
      jwt.sign({ ...claims, jti: card(8) }, JWT_SECRET),
    ];
    for (const token of forgeries) expect(await standing(token)).to.eql(INACTIVE);
  });

  it('answers only an enabled application with its secret, and needs a token', async () => {
    const token = await issue();
    await service.http.post('/auth/introspect').type('form').send({ token }).expect(401, { error: 'invalid_client' });
    await service
      .introspect(token, { ...verifier, secret: portal.secret })
      .expect(401)
      .expect('WWW-Authenticate', /Basic/);
    expectAsDocumented(await service.introspect('', verifier).expect(400), '/auth/introspect');
    await service.configure('Schedule', { enabled: false });
    expectAsDocumented(await service.introspect(token, verifier).expect(401), '/auth/introspect');
  });
});
