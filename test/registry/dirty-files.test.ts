import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { fixture } from '../support/files';
import { importFile } from '../support/imports';
import { A, A2, B, emptyRegistry, startRegistry } from '../support/people';

const made = (number) => `dddddddd-0000-4000-8000-${String(number).padStart(12, '0')}`;

describe('files with fillers, stand-ins and typing mistakes', () => {
  let service;
  perSuite(async () => (service = await startRegistry()));
  beforeEach(() => emptyRegistry(service));

  const load = (name) => importFile(service, readFileSync(fixture(`people/${name}.csv`)));
  const cardCount = async () => (await service.sql('select from cards')).length;
  const GUID = /^[\da-f-]{36}$/;

  it('two men with one filler passport each get their own card, and the passport finds nobody', async () => {
    expect((await load('filler-passport-mkab')).warnings.join()).to.contain('looks like a filler');
    expect(await service.asks({ enp: '5099980000000723', birthday: '1977-06-10' })).to.equal(made(12));
    expect(await service.asks({ enp: '5099980000000715', birthday: '1977-06-10' })).to.equal(made(11));
    expect(await service.ask({ s_doc: '9999', n_doc: '999999' })).to.equal('not_found');
  });

  it("a filler СНИЛС opens no stranger's card in another host", async () => {
    await load('filler-snils-two-clinics');
    const basova = { enp: '5099980000000129', birthday: '1975-06-10' };
    expect(await service.asks(basova, A)).to.equal('no_card_in_host');
    expect(await service.asks(basova, B)).to.match(GUID);
    expect(await service.ask({ snils: '99999999999', birthday: basova.birthday }, A)).to.equal('ambiguous');
  });

  it("a row with a filler does not overwrite a stranger's card", async () => {
    await load('filler-month-1');
    expect(await load('filler-month-2')).to.include({ added: 1, changed: 0 });
    expect(await service.asks({ enp: '5099980000000145', birthday: '1976-06-10' })).to.match(GUID);
  });

  it('a filler does not keep one man apart from himself', async () => {
    await load('filler-blocks-link');
    expect(await service.asks({ enp: '5099980000000731', birthday: '1978-06-10' }, A2)).to.match(GUID);
  });

  it('unnamed twins are ambiguous, and each gets her own card once she is named', async () => {
    const birthday = '2026-12-01';
    await load('unnamed-twins');
    expect(await service.asks({ enp: '5099980000000160', birthday })).to.equal('ambiguous');
    await load('unnamed-twins-later');
    expect(await service.asks({ enp: '5099980000000749', birthday })).to.equal(made(1));
    expect(await service.asks({ enp: '5099980000000756', birthday })).to.equal(made(2));
  });

  it('another spelling of the first name corrects the card', async () => {
    await load('name-typo-1');
    expect(await load('name-typo-2')).to.include({ added: 0, changed: 1 });
    expect(await service.asks({ enp: '5099980000000624', birthday: '1951-02-03' })).to.match(GUID);
  });

  it('a corrected birthday corrects the card, and the wrong one stops working', async () => {
    await load('birthday-typo-1');
    await load('birthday-typo-2');
    expect(await cardCount()).to.equal(1);
    expect(await service.asks({ enp: '5099980000000616', birthday: '1950-03-02' })).to.match(GUID);
    expect(await service.asks({ enp: '5099980000000616', birthday: '1950-02-03' })).to.equal('not_found');
  });

  it('a patient with a date of death hears that the card is closed', async () => {
    await load('deceased');
    const { status, body } = await service.token({ n_pol: '5099980000000517', birthday: '1941-02-03' });
    expect([status, (await service.lastRow()).reason]).to.eql([403, 'deceased']);
    expect(body.message).to.contain('закрыта');
  });

  it('two rows of one card give it both policies, and the same file again changes nothing', async () => {
    await load('two-policies');
    for (const enp of ['001234568', '5099980000000533']) {
      expect(await service.asks({ enp, birthday: '1944-02-03' })).to.equal(made(10));
    }
    expect(await load('two-policies')).to.include({ added: 0, changed: 0, applied: true });
  });
});
