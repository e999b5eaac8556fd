import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { signedIn } from '../support/console';
import { PETROVA } from '../support/sample';
import { startService } from '../support/service';

describe('the pages of ЛПУ and hosts', () => {
  let service, admin;
  perSuite(async () => {
    service = await startService();
    admin = await signedIn(service);
  });
  const formOf = async (name) => (await admin.open('/admin/lpus')).follow(name);
  const HOSPITAL = 'Заречная районная больница';

  it('a changed МКОД is listed as a former one, and answers until it is dropped', async () => {
    const list = await (await formOf(HOSPITAL)).press('Save', { mcod: '0500299' });
    expect(list.text).to.contain('0500299 formerly 0500201');
    expect((await service.token(PETROVA, { lpu: '0500201' })).status).to.equal(200);

    const page = await (await formOf(HOSPITAL)).press('Drop the code 0500201');
    expect(page.notice).to.equal('The former code is dropped');
    expect((await service.token(PETROVA, { lpu: '0500201' })).body.message_code).to.equal('5002');
  });

  it("a host is renamed on its page, but not to another host's name or to a dash", async () => {
    const page = await formOf('Host gp1');
    for (const name of ['ZARECHYE', '-']) expect((await page.press('Rename', { name })).errors).to.have.keys('name');
    expect((await page.press('Rename', { name: 'ГП 1' })).heading).to.equal('ГП 1');
    expect((await page.press('Rename', { name: 'ГП 2' })).status).to.equal(409);
  });

  it("moving a host's last ЛПУ away shows who is left without patients", async () => {
    await service.application({ hostIds: [(await service.lpus.load()).findHost('zarechye').id] });
    const { host } = (await service.lpus.load()).find('500101');
    const page = await (await formOf(HOSPITAL)).press('Save', { host });
    expect([page.heading, page.hasLink('Portal')]).to.eql(['zarechye', true]);
    expect(page.text).to.contain('no clinics left');
    expect((await await page.follow('Portal')).facts.Hosts).to.equal('zarechye (no clinics)');
  });

  it('hosts that an upgrade kept apart, though their names are alike, are pointed out', async () => {
    await service.sql(`insert into hosts (name) values ('x1'), ('X 1');
      insert into lpus (guid, name, host_id) select gen_random_uuid(), name, id from hosts where name ilike 'x%'`);
    const list = await admin.open('/admin/lpus');
    expect(list.texts('.panel.warn li')).to.have.members(['Host x1', 'Host X 1']);
    expect((await list.follow('Host x1')).text).to.contain('The two stay apart');
  });
});
