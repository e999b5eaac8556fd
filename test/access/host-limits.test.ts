import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { signedIn } from '../support/console';
import { TESTER } from '../support/database';
import { importFile } from '../support/imports';
import { BRANCH, CLINIC, HOSPITAL, PETROVA } from '../support/sample';
import { storeUser } from '../support/staff';
import { startService } from '../support/service';

const hostId = async (service, text) => (await service.lpus.load()).findHost(text).id;

describe('an application that is limited to some hosts', () => {
  let service, ClientApplication;
  beforeEach(async () => {
    service = await startService();
    ClientApplication = (await service.application({ hostIds: [await hostId(service, 'zarechye')] })).guid;
  });

  async function statusesAt(...lpus) {
    await service.tokens.referenceData.refresh();
    return Promise.all(lpus.map(async (lpu) => (await service.token(PETROVA, { lpu, ClientApplication })).status));
  }

  it('gets ЛПУ tokens only there, and is told so before its parameters are looked at', async () => {
    expect(await statusesAt(HOSPITAL, CLINIC, BRANCH, '999999')).to.eql([200, 403, 403, 400]);
    const { body } = await service.token({}, { lpu: CLINIC, ClientApplication });
    expect(body).to.include({ code: 403, message_code: '5096' });
    expect(await service.lastRow()).to.include({ reason: 'host_forbidden', person_guid: null });
  });

  it('follows its host through a renaming, and gets nothing once the host has lost its ЛПУ', async () => {
    await importFile(service, 'mcod,name,host\n0500201,Больница,ЗРБ\n0500202,Амбулатория,ЗРБ', {}, 'lpus');
    expect(await statusesAt(HOSPITAL, '0500202', CLINIC)).to.eql([200, 200, 403]);
    const { warnings } = await importFile(service, 'mcod,name,host\n0500201,А,gp1\n0500202,Б,gp1', {}, 'lpus');
    expect(warnings.join()).to.contain('"ЗРБ" is left with no ЛПУ');
    expect(await statusesAt(HOSPITAL, '0500202', CLINIC)).to.eql([403, 403, 403]);
  });
});

describe('setting limits in the console', () => {
  let service, admin;
  perSuite(async () => {
    service = await startService();
    admin = await signedIn(service);
  });

  async function scopeOf(login) {
    const { lpuIds } = await service.users.scopeOf(await service.users.find(login));
    const lpus = await service.lpus.load();
    return lpuIds?.map((id) => lpus.byId(id).guid) ?? 'the region';
  }

  it('a clerk is limited by a host or any of its ЛПУ, and only the word "all" lifts the limit', async () => {
    const { id } = await storeUser(service, 'registrar', 'clerk');
    const save = async (changes) => (await admin.open(`/admin/users/${id}`)).press('Save', changes);

    expect((await save({ hosts: '500102\r\nGP 1' })).form('Save').values.hosts).to.equal('gp1');
    expect((await admin.open('/admin/users')).rows().map((row) => row.Hosts)).to.eql(['The whole region', 'gp1']);
    for (const hosts of ['', 'gp2', 'all\ngp1']) expect((await save({ hosts })).errors, hosts).to.have.keys('hosts');
    await save({ hosts: undefined });
    expect(await scopeOf('clerk')).to.eql([CLINIC, BRANCH]);

    await save({ hosts: 'all' });
    expect(await scopeOf('clerk')).to.equal('the region');
    const logged = await service.sql(`select * from staff_log where action = 'user.change' order by id`);
    expect(logged).to.have.length(2);
    expect(JSON.stringify(logged[0])).to.contain('gp1');
  });

  it('an administrator cannot be limited, and a promoted clerk has their limit again when demoted', async () => {
    const page = await admin.open(`/admin/users/${admin.user.id}`);
    expect((await page.press('Save', { hosts: 'gp1' })).errors.hosts).to.contain('whole region');

    const { id } = await storeUser(service, 'registrar', 'promoted');
    await service.users.change(TESTER, id, { host_ids: [await hostId(service, 'zarechye')] });
    await service.users.change(TESTER, id, { role: 'admin' });
    expect(await scopeOf('promoted')).to.equal('the region');
    await service.users.change(TESTER, id, { role: 'auditor' });
    expect(await scopeOf('promoted')).to.eql([HOSPITAL]);
  });

  it("an application's limit holds at once, and survives the saving of its other settings", async () => {
    const { id, guid } = await service.application();
    const save = async (changes) => (await admin.open(`/admin/applications/${id}/edit`)).press('Save', changes);
    await save({ hosts: 'zarechye' });
    expect((await save({ lifetimeSeconds: '60' })).facts.Hosts).to.equal('zarechye');
    expect((await service.token(PETROVA, { ClientApplication: guid })).status).to.equal(403);
  });
});
