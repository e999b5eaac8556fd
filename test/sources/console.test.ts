import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { signedIn } from '../support/console';
import { CLINIC } from '../support/sample';
import { startService } from '../support/service';
import { eventually } from '../support/wait';
import { byPolicy, vendorCard, vendorDatabase } from './clinic';
import { HOST_PASSWORD, POSTGRES } from './servers/engines';

const SPELLINGS = [HOST_PASSWORD, encodeURIComponent(HOST_PASSWORD)];
const expectNoPassword = (text) => SPELLINGS.forEach((password) => expect(text).not.to.contain(password));

describe('sources in the console, from adding one to removing it', () => {
  let clinic, service, admin, host, bad, path;
  perSuite(async () => {
    clinic = await vendorDatabase(POSTGRES, POSTGRES.start(), 40);
    await clinic.update(clinic.cards[1], { FAMILY: '<b>Жирная</b>' });
    bad = await clinic.add({ SS: '12-34' });
    service = await startService({}, 'lpus');
    admin = await signedIn(service);
    host = String((await service.lpus.load()).findHost('gp1').id);
  });

  const whenState = (state) =>
    eventually(async () => {
      const page = await admin.open(path);
      expect(page.facts.State).to.equal(state);
      expect(page.$('progress')).to.have.length(0);
      return page;
    });
  const explain = (card) => admin.open(`/admin/explain?${new URLSearchParams({ lpuId: CLINIC, ...byPolicy(card) })}`);

  it('a form that fails says why beside the field, keeps what was typed, and never shows the password', async () => {
    const form = await (await admin.open('/admin/sources')).follow('Add a source');
    const mistakes = [
      [{ url: clinic.url.replace('postgres:', 'oracle:') }, 'url', 'Expected a URL'],
      [{ password: 'wrong' }, 'password', 'refused the login'],
      [{ preset: '', query: 'select 1 as id' }, 'query', 'no column named key'],
      [{ query: 'select 1' }, 'query', 'not both'],
      [{ lpu: '0500201' }, 'lpu', 'another host'],
      [{ every: 'often' }, 'every', 'Expected a number'],
    ];
    for (const [mistake, field, text] of mistakes) {
      const page = await form.press('Save', { host, url: clinic.url, maxAge: '12', ...mistake });
      expect(page.errors[field], field).to.contain(text);
      expect(page.form('Save').values).to.include({ host, maxAge: '12' });
      expectNoPassword(page.html);
    }
    expect(await service.sources.list()).to.eql([]);
  });

  it('an administrator tries a source, sees its rows, saves it without retyping the password, and follows its sweep', async () => {
    const tried = await (await admin.open('/admin/sources/new')).press('Try it', { host, url: clinic.url, try: '1' });
    expect(tried.rows()[0]).to.include({ Key: '10', Policies: clinic.cards[0].N_POL, Clinic: '500101' });
    expect(tried.rows()[1].Patient).to.contain('<b>Жирная</b>');
    expectNoPassword(tried.html);
    expect(await service.sources.list()).to.eql([]);

    const saved = await tried.press('Save');
    expect(saved.notice).to.contain('The source is added');
    ({ path } = saved);
    expect((await whenState('ok')).texts('.figures li')).to.include.members([
      '41 read',
      '41 added',
      '1 with a bad value',
    ]);
    expect((await admin.open('/admin/sources')).rows()).to.eql([
      { Host: 'gp1', State: 'ok', 'Age of our copy': 'under a minute', Cards: '41', Rejected: '0', Held: '0' },
    ]);
    const stored =
      await service.sql(`select (select json_agg(s) from sources s) as a, (select json_agg(l) from staff_log l) as b,
      (select json_agg(s) from staff_sessions s) as c`);
    expectNoPassword(JSON.stringify(stored) + service.logs.join());
  });

  it('the rejected rows can be downloaded for the clinic', async () => {
    const { text } = await admin.get(`${path}/rejected.csv`).expect(200);
    expect(text.split('\r\n')[1]).to.match(
      new RegExp(`^${bad.MKABID};${bad.UGUID};snils;.*11 digits.*taken without this value`),
    );
  });

  it("the clinic's own clerks see what to correct, and another clinic's do not", async () => {
    const clerkOf = async (name) => {
      const clerk = await signedIn(service, 'registrar', `clerk-${name}`);
      const hostId = (await service.lpus.load()).findHost(name).id;
      await service.sql('update staff_users set host_ids = $1 where login = $2', [[hostId], `clerk-${name}`]);
      return clerk;
    };
    const [own, other] = [await clerkOf('gp1'), await clerkOf('zarechye')];
    const page = await (await own.open('/admin/corrections')).follow('gp1');
    expect(page.rows()).to.have.length(1);
    expect(page.rows()[0]).to.include({ Key: String(bad.MKABID), Field: 'snils' });
    expect((await own.get(`${page.path}/rejected.csv`).expect(200)).text).to.contain(bad.UGUID);
    expect((await other.open('/admin/corrections')).text).to.contain('nothing to correct');
    for (const url of [page.path, `${page.path}/rejected.csv`]) await other.get(url).expect(404);
  });

  it('a held change is told in words, with cards before and after, and ends when the host is put right', async () => {
    const [{ FAMILY, N_POL }] = clinic.cards;
    await clinic.db('hlt_MKAB').update({ N_POL: '' });
    await (await admin.open(path)).press('Sweep now');
    const page = await whenState('held');
    expect(page.text).to.contain('41 cards have lost the policy');
    const [row] = page.rows();
    expect(row['We have'])
      .to.contain(FAMILY)
      .and.to.contain(`policy ************${N_POL.slice(-4)}`);
    expect(row['The host has']).to.contain(FAMILY).and.not.to.contain('policy');
    for (const card of [...clinic.cards, bad]) await clinic.update(card, { N_POL: card.N_POL });
    await page.press('Sweep now');
    await whenState('ok');
  });

  it('a card says where it comes from, and "Why refused?" shows the live check', async () => {
    const [card] = clinic.cards;
    const { facts } = await admin.open(`/admin/cards/${card.UGUID}`);
    expect(facts['Comes from']).to.equal('the database of gp1, key 10');
    expect(facts['Last seen there']).to.match(/^\d\d\.\d\d\.\d{4} /);
    await clinic.update(card, { isClosed: 1 });
    const page = await explain(card);
    expect(page.text).to.contain("The live check The host's database answered").and.to.contain('403');
  });

  it('a held loss is on the overview with its cards, and is accepted only as large as it was seen', async () => {
    await clinic.remove(...clinic.cards.slice(10, 31));
    await (await admin.open(path)).press('Sweep now');
    const held = await (await whenState('held')).follow('Review all the cards');
    expect(held.rows().map(({ Key }) => Key)).to.have.members(
      clinic.cards.slice(10, 31).map(({ MKABID }) => String(MKABID)),
    );
    expect((await admin.open('/admin')).text).to.match(/need attention gp1 held/);

    await service.sql(
      `insert into held_changes (source_id, key, harm, noted_at) select id, '0', 'otherHuman', now() from sources`,
    );
    expect((await held.press('Accept the change')).text).to.contain('no longer what the page showed');
    await service.sql('delete from held_changes');

    await clinic.remove(clinic.cards[31]);
    await held.press('Accept the change');
    const grown = await whenState('held');
    expect(grown.text).to.contain('22 cards are absent');
    await (await grown.follow('Review all the cards')).press('Accept the change');
    expect((await whenState('ok')).texts('.figures li')).to.include('22 missing');
    expect((await admin.open('/admin')).text).not.to.contain('need attention');
  });

  it('a paused source is left alone, and answers from the copy until that is too old', async () => {
    await (await admin.open(path)).press('Pause');
    await eventually(() => expect(clinic.proxy.open()).to.equal(0));
    const card = await clinic.update(clinic.cards[2], { isClosed: 1 });
    const statuses = async () => [
      (await service.token(byPolicy(card))).status,
      (await service.token(byPolicy(card), { lpu: 'cod' })).status,
    ];
    const before = clinic.proxy.seen.connections;
    expect(await statuses()).to.eql([200, 200]);
    await service.sql(`update source_status set swept_at = now() - interval '25 hours'`);
    expect(await statuses()).to.eql([500, 500]);
    expect((await explain(card)).text).to.contain('too old');
    expect((await admin.open('/admin')).text).to.match(/gp1 paused Age of our copy: 25 hours/);
    expect(clinic.proxy.seen.connections).to.equal(before);
    await (await admin.open(path)).press('Resume');
    await whenState('ok');
    expect(await statuses()).to.eql([403, 403]);
  });

  it('a host that is down says why, and its other settings can still be changed', async () => {
    clinic.proxy.cut();
    await (await admin.open(path)).press('Sweep now');
    const down = await whenState('down');
    expect(down.text).to.contain("The connection to the host's database failed");
    const saved = await (await down.follow('Edit')).press('Save', { maxAge: '48', live: undefined });
    expect(saved.facts).to.include({ 'Hours that a copy may serve': '48', 'Ask the host at each request': 'no' });
    expect((await service.token(byPolicy(clinic.cards[3]))).status).to.equal(200);
    expect((await service.token(byPolicy(vendorCard(9000)))).status).to.equal(500);
    clinic.proxy.mend();
  });

  it('the stored password is not sent to another account or server', async () => {
    const form = await admin.open(`${path}/edit`);
    const url = form.form('Save').values.url.replace('reader_', 'someone_');
    expect((await form.press('Try it', { url, try: '1' })).errors.password).to.contain('Type the password again');
  });

  it('removing the source keeps its cards', async () => {
    expect((await (await admin.open(path)).press('Remove the source')).text).to.contain('There is no source yet');
    expect((await service.token(byPolicy(clinic.cards[3]))).status).to.equal(200);
    expect((await admin.open(`/admin/cards/${clinic.cards[3].UGUID}`)).facts).not.to.have.property('Comes from');
  });
});
