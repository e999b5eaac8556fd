import { expect } from 'chai';
import { jwtVerify } from 'jose';
import { readConfig } from '../../app/config';
import { exportKey } from '../../app/tokens/keys/material';
import { newDatabase, TESTER } from '../support/database';
import { cli, succeed } from '../support/processes';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

/** Not UTF-8, and spelled with both of the characters in which the two Base64 alphabets differ. */
const BYTES = Buffer.from(`fbff00${'c328fe80'.repeat(8)}`, 'hex');
const TEXT = 'прежний секрет поставщика';

const tokenOf = async (service) => (await service.token(SEMYONOV)).body.token;
const signsWith = async (service, key) =>
  jwtVerify(await tokenOf(service), Buffer.from(key)).then(
    () => true,
    () => false,
  );

describe('a signing key from the settings', () => {
  it('JWT_SECRET_BASE64 signs with bytes that are not text, and "key export" gives them back', async () => {
    const service = await startService({ JWT_SECRET_BASE64: BYTES.toString('base64') });
    expect(await signsWith(service, BYTES)).to.equal(true);
    expect((await service.introspect(await tokenOf(service), await service.application())).body.active).to.equal(true);

    const { stdout, stderr } = await cli(['key', 'export'], service.env);
    expect(stdout).to.equal(`${BYTES.toString('base64')}\n`);
    expect(stderr).to.contain('printed in Base64');
  });

  it('the same bytes are one key, whichever setting gives them', async () => {
    const [env, base64] = [await newDatabase(), Buffer.from(TEXT).toString('base64')];
    await (await startService({ ...env, JWT_SECRET: TEXT })).stop();
    const { tokens } = await startService({ ...env, JWT_SECRET_BASE64: base64 });
    expect(await tokens.keys.list()).to.have.length(1);
    expect(await tokens.keys.exportSecret(TESTER, undefined)).to.eql({ text: TEXT, encoding: 'utf8' });
    expect(await succeed(['key', 'export', '--base64'], env)).to.equal(base64);
  });

  it('two keys that differ only in bytes that are not text are told apart', async () => {
    const env = await newDatabase();
    for (const key of [Buffer.alloc(32, 0xfe), Buffer.alloc(32, 0xff)]) {
      const service = await startService({ ...env, JWT_SECRET_BASE64: key.toString('base64') });
      expect(await signsWith(service, key)).to.equal(true);
      await service.stop();
    }
  });

  it('a withdrawn secret never signs again, even after another has been set', async () => {
    const service = await startService({ JWT_SECRET: TEXT });
    const { keys, referenceData } = service.tokens;
    await keys.withdraw(TESTER, (await keys.list())[0].kid);
    for (const secret of [BYTES, Buffer.from(TEXT)]) await keys.prepare(secret);
    await referenceData.refresh();
    expect(await signsWith(service, BYTES)).to.equal(true);
  });

  it('withdrawing a secret that was set twice withdraws it altogether', async () => {
    const service = await startService({ JWT_SECRET: TEXT });
    const { keys } = service.tokens;
    const token = await tokenOf(service);
    for (const secret of [BYTES, Buffer.from(TEXT)]) await keys.prepare(secret);
    await keys.withdraw(TESTER, (await keys.list()).at(-1).kid);
    expect((await service.introspect(token, await service.application())).body).to.eql({ active: false });
  });

  it('a key that is withdrawn before its turn leaves the present one signing', async () => {
    const service = await startService({ JWT_SECRET: TEXT });
    const { keys, referenceData } = service.tokens;
    await keys.withdraw(TESTER, await keys.rotate(TESTER, 'ES256', 60));
    await service.sql(`update signing_keys
      set signs_from = signs_from - interval '1 hour', withdrawn_at = withdrawn_at - interval '1 hour'`);
    await referenceData.refresh();
    expect(await signsWith(service, TEXT)).to.equal(true);
  });

  it('a key with control characters is exported in Base64, although it is valid UTF-8', () => {
    expect(exportKey(Buffer.from([0, 1, 2]))).to.eql({ text: 'AAEC', encoding: 'base64' });
    expect(exportKey(Buffer.from('two\nlines'))).to.eql({ text: 'two\nlines', encoding: 'utf8' });
  });

  it('Base64 may be in either alphabet, unpadded or wrapped', () => {
    const standard = BYTES.toString('base64');
    for (const JWT_SECRET_BASE64 of [
      standard,
      BYTES.toString('base64url'),
      `${standard.replace(/.{20}/g, '$&\r\n')}\n`,
    ]) {
      expect(readConfig({ JWT_SECRET_BASE64 }).jwtSecret).to.eql(BYTES);
    }
  });

  it('what is not Base64 is refused without being quoted, and so are both settings at once', () => {
    for (const JWT_SECRET_BASE64 of ['not base64', 'секрет', 'AAAAA', '====', 'AA==AA==', ' ']) {
      expect(() => readConfig({ JWT_SECRET_BASE64 })).to.throw(/^JWT_SECRET_BASE64 must be in Base64$/);
    }
    expect(() => readConfig({ JWT_SECRET: TEXT, JWT_SECRET_BASE64: 'AAAA' })).to.throw('together with JWT_SECRET');
  });
});
