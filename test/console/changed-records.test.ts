import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { signedIn } from '../support/console';
import { TESTER } from '../support/database';
import { holding, whenBlocked } from '../support/locks';
import { startService } from '../support/service';
import { storeUser } from '../support/staff';

describe('saving a form whose record has changed since it was opened', () => {
  let service, admin, colleague;
  let added = 0;
  perSuite(async () => {
    service = await startService();
    admin = await signedIn(service);
    colleague = await signedIn(service, 'admin', 'colleague');
  });

  async function application() {
    const { id } = await service.applications.add(TESTER, { name: `Portal ${++added}` });
    return {
      id,
      url: `/admin/applications/${id}/edit`,
      change: (settings) => service.applications.change(TESTER, id, settings),
      stored: () => service.applications.get(id),
    };
  }
  const changesOn = (page) => page.rows('.changes').map(Object.values);

  it("shows what changed, saves nothing, and a second save keeps both people's edits", async () => {
    const portal = await application();
    const opened = await admin.open(portal.url);
    await portal.change({ requiresSecret: true, methods: ['policy', 'snils'], networks: ['192.0.2.0/24'] });

    const page = await opened.press('Save', { lifetimeSeconds: '90' });
    expect(page.status).to.equal(409);
    expect(page.problems[0]).to.contain('changed while this form was open');
    expect(
      changesOn(page)
        .map(([, was, now]) => [was, now])
        .slice(1),
    ).to.eql([
      ['—', '192.0.2.0/24'],
      ['no', 'yes'],
    ]);
    expect(await portal.stored()).to.include({ requiresSecret: true, lifetimeSeconds: null });

    expect((await page.press('Save')).notice).to.equal('The changes are saved');
    expect(await portal.stored()).to.deep.include({
      requiresSecret: true,
      methods: ['policy', 'snils'],
      networks: ['192.0.2.0/24'],
      lifetimeSeconds: 90,
    });
  });

  it('shows all three values of a field that both changed, and leaves the typed one in the form', async () => {
    const portal = await application();
    const opened = await admin.open(portal.url);
    await portal.change({ doctor: 'never' });
    const page = await opened.press('Save', { doctor: 'required' });
    expect(changesOn(page)).to.eql([["Doctors' tokens", 'allowed', 'never', 'required']]);
    expect(page.form('Save').values.doctor).to.equal('required');
  });

  it('keeps a box that the other person cleared clear, and a limit of zero', async () => {
    const portal = await application();
    await portal.change({ privilege: true });
    const opened = await admin.open(portal.url);
    await portal.change({ privilege: false, addressLimit: 0 });
    await (await opened.press('Save')).press('Save');
    expect(await portal.stored()).to.include({ privilege: false, addressLimit: 0 });
  });

  it('still notices the change after the form came back for a mistyped value', async () => {
    const portal = await application();
    const opened = await admin.open(portal.url);
    await portal.change({ requiresSecret: true });
    const mistyped = await opened.press('Save', { lifetimeSeconds: 'soon' });
    expect(mistyped.errors).to.have.keys('lifetimeSeconds');
    expect((await mistyped.press('Save', { lifetimeSeconds: '90' })).status).to.equal(409);
  });

  it('notices a further change made while the first was being read', async () => {
    const portal = await application();
    const opened = await admin.open(portal.url);
    await portal.change({ requiresSecret: true });
    const first = await opened.press('Save');
    await portal.change({ addressLimit: 5 });
    expect(changesOn(await first.press('Save')).map(([, was, now]) => [was, now])).to.eql([['—', '5']]);
  });

  it('lets exactly one of two people who save at the same moment through', async () => {
    const portal = await application();
    const [mine, theirs] = [await admin.open(portal.url), await colleague.open(portal.url)];
    const release = await holding(service.env, `select from applications where id = ${portal.id} for update`);
    const saving = Promise.all([
      mine.press('Save', { addressLimit: '1' }),
      theirs.press('Save', { privilege: 'true' }),
    ]);
    await whenBlocked(service.env, 2);
    await release();
    const pages = await saving;
    expect(pages.map(({ status }) => status)).to.have.members([200, 409]);
    await pages.find(({ status }) => status === 409).press('Save');
    expect(await portal.stored()).to.include({ addressLimit: 1, privilege: true });
  });

  it('is no conflict if the form is saved twice, or the change lies outside it or has been undone', async () => {
    const portal = await application();
    const opened = await admin.open(portal.url);
    for (const change of [{ enabled: false }, { privilege: true }, { privilege: false }]) await portal.change(change);
    for (let time = 0; time < 2; time++)
      expect((await opened.press('Save', { addressLimit: '7' })).status).to.equal(200);
    expect(await portal.stored()).to.include({ enabled: false, addressLimit: 7 });
  });

  it('does not enable again a user who was disabled in the meantime', async () => {
    const { id } = await storeUser(service, 'registrar', 'leaver');
    const opened = await admin.open(`/admin/users/${id}`);
    await service.users.change(TESTER, id, { enabled: false });
    const page = await opened.press('Save', { role: 'auditor' });
    expect(changesOn(page).map(([, was, now]) => [was, now])).to.eql([['yes', 'no']]);
    await page.press('Save');
    expect(await service.users.get(id)).to.include({ enabled: false, role: 'auditor' });
  });

  it('does not take the line breaks that a browser sends for an edit, which would undo a narrower limit', async () => {
    const portal = await application();
    const [first, second] = (await service.lpus.load()).hosts;
    await portal.change({ hostIds: [first.id, second.id] });
    const opened = await admin.open(portal.url);
    await portal.change({ hostIds: [first.id] });
    const { hosts } = opened.form('Save').values;
    expect(hosts).to.contain('\n');
    await (await opened.press('Save', { hosts: hosts.replace(/\r?\n/g, '\r\n') })).press('Save');
    expect((await portal.stored()).hostIds).to.eql([first.id]);
  });

  it("does not undo an ЛПУ's move to another host", async () => {
    const opened = await admin.open('/admin/lpus/1');
    await (await colleague.open('/admin/lpus/1')).press('Save', { host: 'moved' });
    const page = await opened.press('Save', { name: 'Новое название' });
    expect(changesOn(page)).to.eql([['Host', 'gp1', 'moved', 'none']]);
    await page.press('Save');
    expect((await service.lpus.load()).byId(1)).to.include({ host: 'moved', name: 'Новое название' });
  });

  it('saves a form without the hidden field as it is, and refuses one with a damaged field', async () => {
    const portal = await application();
    const opened = await admin.open(portal.url);
    await portal.change({ addressLimit: 5 });
    for (const _opened of ['!', Buffer.from('[1]').toString('base64url'), ['a', 'b']]) {
      expect((await opened.press('Save', { _opened })).status).to.equal(400);
    }
    expect((await opened.press('Save', { _opened: undefined })).status).to.equal(200);
    expect(await portal.stored()).to.include({ addressLimit: null });
  });
});
