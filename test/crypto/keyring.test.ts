import { expect } from 'chai';
import { createKeyring } from '../../app/crypto/keyring';

const keyring = createKeyring('a secret that only these tests ever use');

/** What the first release stored for this `JWT_SECRET`. */
const RELEASED = {
  text: 'прежний секрет поставщика',
  secret: 'FsD5xgnXerBeg8LbyiM3X2ZCcIn0wFoLQpF7wpRwYXSzehX9IE/YSpfu0Gko6FazEft0Mozaf0C0giwtuVqpW15ROUm+eh9V/bFRtw==',
  fingerprint: 'ttUMm3pL0l_Y6EckohRd5t',
};

describe('the keys that come from APP_SECRET', () => {
  it('read a signing key of the first release as the same bytes, with the same fingerprint', () => {
    expect(keyring.decryptBytes(RELEASED.secret)).to.eql(Buffer.from(RELEASED.text));
    expect(keyring.mac('fingerprint', Buffer.from(RELEASED.text))).to.equal(RELEASED.fingerprint);
  });

  it('never encrypt one text the same way twice', () => {
    expect(keyring.encrypt('text')).not.to.equal(keyring.encrypt('text'));
  });

  it('refuse a stored value that was altered', () => {
    const altered = Buffer.from(RELEASED.secret, 'base64');
    altered[20] ^= 1;
    expect(() => keyring.decrypt(altered.toString('base64'))).to.throw('unable to authenticate');
  });
});
