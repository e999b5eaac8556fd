import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { WHOLE_REGION } from '../../app/access/scope';
import fc from 'fast-check';
import { times } from '../support/client';
import { TESTER } from '../support/database';
import { fixture } from '../support/files';
import { addCards, importCards, importFile, typedCard } from '../support/imports';
import { emptyRegistry } from '../support/people';
import { card, CLINIC, person, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

const [SNILS, OTHER_SNILS] = ['11223344595', '21204338300'];
const SAMPLE = readFileSync(fixture('cards.csv'));

describe('what an import does to the registry', () => {
  let service;
  beforeEach(async () => (service = await startService()));

  const everything = () => service.sql('select * from cards order by guid');
  const personOf = async (number) => (await typedCard(service, card(number))).person;
  const statusOf = async (query) => (await service.token(query)).status;

  const LINKS = {
    'the same СНИЛС': [{ snils: SNILS }, { snils: '112-233-445 95', family: 'Замужева' }, true],
    'the same policy, once as an ЕНП': [{ n_pol: '5099990000000078' }, { enp: '5099990000000078' }, true],
    'the same document': [{ s_doc: '46 00', n_doc: '123456' }, { s_doc: '4600', n_doc: '123456', snils: SNILS }, true],
    'one policy but different СНИЛС': [
      { n_pol: '700101', snils: SNILS },
      { n_pol: '700101', snils: OTHER_SNILS },
      false,
    ],
    'one policy but different first names': [{ n_pol: '700101' }, { n_pol: '700101', name: 'Алла' }, false],
    'one СНИЛС but different birthdays': [{ snils: SNILS }, { snils: SNILS, birthday: '1970-01-02' }, false],
    'one policy and no first names': [{ n_pol: '700101', name: '' }, { n_pol: '700101', name: '' }, false],
    'only a name and birthday in common': [{ n_pol: '700101' }, { n_pol: '700102' }, false],
  };
  for (const [name, [one, other, linked]] of Object.entries(LINKS)) {
    it(`cards with ${name} are ${linked ? 'one person' : 'two people'}, in one file or two`, async () => {
      const rows = [
        { mkab: card(10), ...one },
        { mkab: card(11), lpu: '0500201', ...other },
      ];
      for (const files of [[rows], rows.map((row) => [row])]) {
        await emptyRegistry(service);
        for (const file of files) await addCards(service, file);
        expect((await personOf(10)) === (await personOf(11))).to.equal(linked);
      }
    });
  }

  it('a card that agrees with two others makes one person of them', async () => {
    await addCards(service, [
      { mkab: card(10), n_pol: '700101' },
      { mkab: card(11), snils: SNILS },
    ]);
    await addCards(service, [{ mkab: card(12), n_pol: '700101', snils: SNILS }]);
    expect(new Set(await times(3, (at) => personOf(10 + at))).size).to.equal(1);
  });

  it("a row without mkab is its person's card in its ЛПУ", async () => {
    const row = {
      family: 'Семёнов',
      name: 'Пётр',
      birthday: '1983-05-02',
      snils: '90010020194',
      enp: '5099990000000078',
    };
    expect(await addCards(service, [row, { ...row, lpu: '0500201' }])).to.include({ changed: 1, added: 1 });
    expect((await service.people.cardsOf(WHOLE_REGION, person(1))).cards).to.have.length(2);
    expect((await service.token({ ...SEMYONOV, n_pol: row.enp })).claims.Patient.Mkab).to.equal(card(1));
  });

  it('importing any file twice changes nothing', async () => {
    const pick = (...values) => fc.constantFrom(...values);
    const rows = fc.record({
      lpu: pick('500101', '500102'),
      name: pick('Анна', 'Алла', ''),
      n_pol: pick('700101', '700102', '1', ''),
      snils: pick(SNILS, OTHER_SNILS, ''),
      n_doc: pick('7', ''),
      personguid: pick('', '', '', person(20)),
      mkab: pick('', '', '', card(20), card(21)),
    });
    const property = fc.asyncProperty(fc.array(rows, { minLength: 1, maxLength: 6 }), async (file) => {
      await emptyRegistry(service);
      fc.pre((await importCards(service, file)).applied);
      const first = await everything();
      expect(await importCards(service, file)).to.include({ added: 0, changed: 0, applied: true });
      expect(await everything()).to.eql(first);
    });
    await fc.assert(property, { seed: 20_260, numRuns: process.env.FULL_TESTS ? 60 : 15 });
  });

  it('a new value replaces the old, an empty cell clears it, and an absent column leaves it', async () => {
    await importFile(service, `mkab,enp,snils\n${card(1)},5099990000000078,`);
    const { snils, document, family, person: guid } = await typedCard(service, card(1));
    expect([snils, document, family, guid]).to.eql([
      undefined,
      [{ series: '46 05', number: '000101' }],
      'Семёнов',
      person(1),
    ]);
    expect(await statusOf(SEMYONOV)).to.equal(404);
    expect(await statusOf({ ...SEMYONOV, n_pol: '5099990000000078' })).to.equal(200);
    const [{ changes }] = await service.staffLog.find(WHOLE_REGION, { subject: card(1) }, { order: 'desc', limit: 1 });
    expect(changes.enp).to.eql({ from: '************0011', to: '************0078' });
  });

  it('a series changes together with its number, and stays beside the same one', async () => {
    await importFile(service, `mkab,n_doc\n${card(1)},000101`);
    expect(await statusOf({ s_doc: '4605', n_doc: '000101' })).to.equal(200);
    await importFile(service, `mkab,s_doc\n${card(1)},4606`);
    expect(await statusOf({ s_doc: '4606', n_doc: '000101' })).to.equal(200);
    await importFile(service, `mkab,n_doc\n${card(1)},000999`);
    expect((await typedCard(service, card(1))).document).to.eql([{ number: '000999' }]);
  });

  it('an import closes and reopens, but not what a clerk closed', async () => {
    const setClosed = (flag) => importFile(service, `mkab,closed\n${card(1)},${flag}`);
    expect([(await setClosed(1)).closed, await statusOf(SEMYONOV)]).to.eql([1, 403]);
    expect([(await setClosed(0)).reopened, await statusOf(SEMYONOV)]).to.eql([1, 200]);
    await service.cards.close(WHOLE_REGION, TESTER, card(1), 'died');
    await setClosed(1);
    expect([(await setClosed(0)).keptClosed, await statusOf(SEMYONOV)]).to.eql([1, 403]);
  });

  it("the same file again undoes neither a clerk's merge nor a split", async () => {
    await service.decisions.merge(WHOLE_REGION, TESTER, card(1), card(4));
    await service.decisions.moveOut(WHOLE_REGION, TESTER, card(3));
    const before = await everything();
    expect(await importFile(service, SAMPLE)).to.include({ unchanged: 9 });
    expect(await everything()).to.eql(before);
  });

  it('is all or nothing, unless told to skip the bad rows, and a dry run writes nothing', async () => {
    const rows = [{ n_pol: '700101' }, { n_pol: '700102', birthday: 'x' }, { n_pol: '3', lpu: '1' }];
    const before = await everything();
    expect((await importCards(service, rows)).errors.map((text) => text.split(':')[0])).to.eql(['3 birthday', '4 lpu']);
    expect(await importCards(service, rows, { dryRun: true, skipInvalid: true })).to.include({
      added: 1,
      applied: false,
    });
    expect(await everything()).to.eql(before);
    expect(await importCards(service, rows, { skipInvalid: true })).to.include({
      added: 1,
      rejected: 2,
      applied: true,
    });
  });

  it('two imports at once cannot duplicate a person', async () => {
    const file = (lpu) => Array.from({ length: 2000 }, (_, at) => ({ lpu, n_pol: `${100_000 + at}` }));
    await Promise.all(['500101', '0500201'].map((lpu) => addCards(service, file(lpu))));
    const sql = `select count(*) as cards, count(distinct person_guid) as people from cards where family_key = 'НОВИКОВА'`;
    expect(await service.sql(sql)).to.eql([{ cards: 4000, people: 2000 }]);
  });

  it('ЛПУ are updated by GUID or МКОД, and a new one gets a GUID once', async () => {
    const file = 'МКОД;M_NAMES\n500101;ГБУЗ "Поликлиника № 1"\n500999;Новая';
    expect(await importFile(service, file, {}, 'lpus')).to.include({ added: 1, changed: 1 });
    expect(await importFile(service, file, {}, 'lpus')).to.include({ unchanged: 2 });
    expect((await service.lpus.load()).find('500101')).to.include({
      guid: CLINIC,
      host: 'gp1',
      name: 'ГБУЗ "Поликлиника № 1"',
    });
    const { errors } = await importFile(service, `GUIDLPU,mcod,name\n${card(50)},500101,Чужая`, {}, 'lpus');
    expect(errors[0]).to.contain('belongs to an ЛПУ with another GUID');
  });
});
