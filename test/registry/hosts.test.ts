import { expect } from 'chai';
import { MIGRATIONS } from '../../db/migrations';
import { TESTER } from '../support/database';
import { importFile } from '../support/imports';
import { BRANCH, card, CLINIC, PETROVA, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

const importLpus = (service, ...lines) => importFile(service, lines.join('\n'), {}, 'lpus');

async function hostIds(service, ...codes) {
  const lpus = await service.lpus.load();
  return codes.map((code) => lpus.find(code).hostId);
}

describe('hosts', () => {
  it('names that differ in case or spaces are one host, and a dash is none', async () => {
    const service = await startService();
    const file = ['mcod,name,host', '1,А,GP 1', '2,Б,Новый хост', '3,В,НОВЫЙ  ХОСТ', '4,Г,-', '5,Д,-'];
    await importLpus(service, ...file);
    const [gp1, a, b, c, d, e] = await hostIds(service, CLINIC, '1', '2', '3', '4', '5');
    expect([a === gp1, b === c, d === e]).to.eql([true, true, false]);
    expect((await service.token(SEMYONOV, { lpu: '1' })).status).to.equal(200);
    expect(await importLpus(service, ...file)).to.include({ unchanged: 5 });

    const lpus = await service.lpus.load();
    expect(['новыйХост', '3', BRANCH, '4', 'другой'].map((text) => lpus.findHost(text)?.name)).to.eql([
      'Новый хост',
      'Новый хост',
      'gp1',
      'Г',
      undefined,
    ]);
  });

  it('a host is still the same after it is renamed, by a file or by an administrator', async () => {
    const service = await startService();
    const [gp1] = await hostIds(service, CLINIC);
    await importLpus(service, 'mcod,name,host', '500101,А,first', '500102,Б,First', '500103,В,first');
    expect(await hostIds(service, CLINIC, BRANCH, '500103')).to.eql([gp1, gp1, gp1]);

    await service.lpus.renameHost(TESTER, gp1, 'second');
    expect((await service.lpus.load()).findHost('second').id).to.equal(gp1);
    const refusal = await service.lpus.renameHost(TESTER, gp1, 'Zarechye').catch((error) => error);
    expect(refusal.message).to.contain('already exists');
  });

  it('a host whose ЛПУ join others stays, empty, and has them again when the move is undone', async () => {
    const service = await startService();
    const apart = ['mcod,name,host', '0500201,А,zarechye', '7,Б,'];
    await importLpus(service, ...apart);
    const before = await hostIds(service, '0500201', '7');

    await importLpus(service, 'mcod,name,host', '0500201,А,joined', '7,Б,joined');
    const lpus = await service.lpus.load();
    expect(before.map((id) => lpus.hostById(id)).map(({ name, lpus }) => [name, lpus.length])).to.eql([
      ['zarechye', 0],
      ['Б', 0],
    ]);

    await importLpus(service, ...apart);
    expect(await hostIds(service, '0500201', '7')).to.eql(before);
  });

  it('the upgrade neither joins nor parts hosts, and nor does the file that made them', async () => {
    const service = await startService({}, 'migrated');
    const rows = ['1,А,gp1', '2,Б,GP1', '3,В,-', '4,Г,-', '5,Д,', '6,Е,'];
    await service.db.console.transaction(async (trx) => {
      await trx.raw('create schema release_1; set local search_path = release_1');
      for (const name of ['001-foundation', '002-registry']) await MIGRATIONS[name].up(trx);
      for (const [mcod, name, host] of rows.map((row) => row.split(','))) {
        await trx('lpus').insert({ guid: trx.fn.uuid(), mcod, name, host: host || null });
      }
      await MIGRATIONS['008-hosts'].up(trx);
      await trx.raw('insert into public.hosts overriding system value select * from hosts');
      await trx.raw('insert into public.lpus (guid, mcod, name, host_id) select guid, mcod, name, host_id from lpus');
    });
    expect(await hostIds(service, ...'123456')).to.eql([1, 2, 3, 3, 4, 5]);

    const again = await importLpus(service, 'mcod,name,host', ...rows);
    expect(again).to.include({ unchanged: 6, warned: 4 });
    const { errors } = await importLpus(service, 'mcod,name,host', '7,Ж,Gp1');
    expect(errors.join()).to.contain('several hosts have this name');
  });
});

describe('a changed МКОД', () => {
  let service;
  const cardAt = async (lpu) => {
    await service.tokens.referenceData.refresh();
    const { claims, body } = await service.token(PETROVA, { lpu });
    return claims?.Patient.Mkab ?? body.message_code;
  };
  beforeEach(async () => {
    service = await startService();
    await importLpus(service, 'guid,mcod,name', `${BRANCH},500199,Филиал`);
  });

  it('answers under the old code too, until an administrator drops it', async () => {
    expect([await cardAt('500199'), await cardAt('500102')]).to.eql([card(2), card(2)]);
    await service.lpus.dropFormerMcod(TESTER, (await service.lpus.load()).find(BRANCH).id, '500102');
    expect([await cardAt('500199'), await cardAt('500102')]).to.eql([card(2), '5002']);
  });

  it('is left alone by the old list, and passes to another ЛПУ that takes it', async () => {
    expect(await importLpus(service, 'mcod,name', '500102,Филиал')).to.include({ unchanged: 1, warned: 1 });
    expect(await importLpus(service, 'mcod,name,host', '500102,Амбулатория,zarechye')).to.include({ added: 1 });
    expect([await cardAt('500199'), await cardAt('500102')]).to.eql([card(2), card(3)]);
  });

  it('two ЛПУ can swap their codes in one file', async () => {
    await importLpus(service, 'guid,mcod,name', `${CLINIC},500199,А`, `${BRANCH},500101,Б`);
    const lpus = await service.lpus.load();
    expect(['500199', '500101', '500102'].map((code) => lpus.find(code).guid)).to.eql([CLINIC, BRANCH, BRANCH]);
  });
});
