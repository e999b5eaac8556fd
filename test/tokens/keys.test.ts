import { expect } from 'chai';
import { createRemoteJWKSet, decodeProtectedHeader, jwtVerify } from 'jose';
import { newDatabase, TESTER } from '../support/database';
import { cli, succeed } from '../support/processes';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { eventually, failureOf } from '../support/wait';

const tokenOf = async (service) => (await service.token(SEMYONOV)).body.token;
const keySetOf = (service) => createRemoteJWKSet(new URL('/.well-known/jwks.json', service.url));
const kidsOf = async (service) => (await service.http.get('/.well-known/jwks.json')).body.keys.map((key) => key.kid);
const verifyWith = (token, secret) => jwtVerify(token, Buffer.from(secret), { algorithms: ['HS256'] });

async function useEs256(service) {
  const kid = await service.tokens.keys.rotate(TESTER, 'ES256', 0);
  await service.tokens.referenceData.refresh();
  return kid;
}

describe('signing keys', () => {
  it('the generated HS256 key reaches a verifier through "key export", and never through the key set', async () => {
    const service = await startService();
    const secret = await succeed(['key', 'export'], service.env);
    expect((await verifyWith(await tokenOf(service), secret)).payload.iss).to.equal('lpu-auth');
    expect(await kidsOf(service)).to.eql([]);
    expect(JSON.stringify(await service.sql('select * from signing_keys'))).not.to.contain(secret);
  });

  it('a new key is published before it signs, with no restart, and the old one goes on verifying', async () => {
    const service = await startService();
    const [verifier, old] = [await service.application(), await tokenOf(service)];
    const kid = await succeed(['key', 'rotate', '--algorithm', 'ES256', '--delay', '3600'], service.env);
    expect(await kidsOf(service)).to.eql([kid]);
    expect(decodeProtectedHeader(await tokenOf(service)).alg).to.equal('HS256');

    await service.sql(`update signing_keys set signs_from = now() + interval '1 second' where kid = $1`, [kid]);
    const { protectedHeader } = await eventually(async () => jwtVerify(await tokenOf(service), keySetOf(service)));
    expect(protectedHeader).to.include({ alg: 'ES256', kid });
    expect((await service.introspect(old, verifier)).body.active).to.equal(true);
  });

  it('the key set holds no private part, and drops a key once its tokens must have expired', async () => {
    const service = await startService();
    const [first, second] = [await useEs256(service), await useEs256(service)];
    const { keys } = (await service.http.get('/.well-known/jwks.json')).body;
    expect(keys.map((key) => key.kid)).to.eql([first, second]);
    expect(keys[0]).to.have.all.keys('kty', 'crv', 'x', 'y', 'kid', 'alg', 'use');
    await service.sql(`update signing_keys set signs_from = signs_from - interval '25 hours'`);
    expect(await kidsOf(service)).to.eql([second]);
  });

  it('a leaked key is withdrawn at once, and another signs in its place', async () => {
    const service = await startService();
    const verifier = await service.application();
    const kid = await useEs256(service);
    const leaked = await tokenOf(service);
    await succeed(['key', 'withdraw', kid], service.env);
    expect((await service.introspect(leaked, verifier)).body).to.eql({ active: false });
    expect((await failureOf(jwtVerify(leaked, keySetOf(service)))).code).to.equal('ERR_JWKS_NO_MATCHING_KEY');
    expect((await jwtVerify(await tokenOf(service), keySetOf(service))).protectedHeader.kid).not.to.equal(kid);
  });

  it('a changed JWT_SECRET takes effect at the next start, and an unchanged one does not undo a rotation', async () => {
    const env = await newDatabase();
    for (const JWT_SECRET of ['the first secret', 'the second secret', 'the first secret']) {
      const service = await startService({ ...env, JWT_SECRET });
      expect((await verifyWith(await tokenOf(service), JWT_SECRET)).payload.iss).to.equal('lpu-auth');
      await service.stop();
    }
    await useEs256(await startService({ ...env, JWT_SECRET: 'the first secret' }));
    const restarted = await startService({ ...env, JWT_SECRET: 'the first secret' });
    expect(decodeProtectedHeader(await tokenOf(restarted)).alg).to.equal('ES256');
  });

  it('a wrong APP_SECRET stops the start with a clear message', async () => {
    const { code, stderr } = await cli(['serve'], { ...(await newDatabase()), PORT: '0', APP_SECRET: 'x'.repeat(32) });
    expect(code).to.equal(1);
    expect(stderr).to.match(/^lpu-auth: APP_SECRET is not the one[^\n]*\n$/);
  });
});
