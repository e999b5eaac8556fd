import { expect } from 'chai';
import { TOTP } from 'otpauth';
import { SECTIONS } from '../../app/console/sections';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { PASSWORD, signedIn } from '../support/console';
import { TESTER } from '../support/database';
import { addCards, ANYONE, csvOf } from '../support/imports';
import { DOCTOR, DOCTOR_DESK, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { storeUser } from '../support/staff';
import { eventually } from '../support/wait';

/** Breaks out of an attribute, a list or a text area, and then opens an element that no page of ours has. */
const marked = (text) => `${text}"'></select></textarea><mark>`;
const SNILS = '11223344595';
/** Pages whose addresses differ only in an id are visited this many times. */
const VISITS_OF_A_KIND = 12;
const kindOf = (url) => url.replace(/=[^&]*/g, '=').replace(/\/[\da-f-]+(?=\/|\?|$)/g, '/id');

describe('every page that an administrator can reach', () => {
  let service, admin, totpSecret;
  const pages = new Map();

  /** Puts markup in each text that a file, a caller or a colleague can store. Resolves to the searches that show it. */
  async function plantMarkup() {
    await admin.post('/admin/lpus/new', { name: marked('Филиал'), mcod: '500777', host: marked('хост') });
    await service.application({ name: marked('Портал') });
    const names = { lpu: '500777', family: marked('Новикова'), name: marked('Вера'), patronymic: marked('Ильинична') };
    const numbers = { s_pol: marked('АБ'), n_pol: marked('123456'), s_doc: marked('45'), n_doc: marked('654321') };
    await addCards(service, [
      { ...names, ...numbers, snils: SNILS },
      { ...names, name: marked('Олег'), birthday: '1950-03-04', snils: SNILS },
    ]);
    const patient = { snils: SNILS, birthday: ANYONE.birthday };
    const { claims } = await service.token({ ...patient, login: marked('kiosk') }, { lpu: '500777' });
    await service.token({ ...SEMYONOV, ...DOCTOR, login: marked('врач') }, { ClientApplication: DOCTOR_DESK });
    await times(11, () => service.token({ n_pol: `${marked('1')}<mark>`, birthday: '2000-01-01' }));
    await admin.post(`/admin/cards/${claims.Patient.Mkab}/close`, { reason: marked('Выбыла') });

    const file = Buffer.from(csvOf([{ ...ANYONE, birthday: marked('1'), [marked('Участок')]: marked('4') }]));
    const { values } = (await admin.open('/admin/imports')).form();
    const upload = await admin.agent.post('/admin/imports').field(values).attach('file', file, '<mark>.csv');
    await eventually(async () => expect((await admin.get(upload.get('Location'))).get('Refresh')).to.equal(undefined));
    return [`/admin/cards?q=${SNILS}`, `/admin/explain?${new URLSearchParams({ ...patient, lpuId: '500777' })}`];
  }

  async function crawl(queue) {
    const visits = new Map();
    for (const url of queue) {
      const count = visits.get(kindOf(url)) ?? 0;
      if (pages.has(url) || count >= (url.includes('?') ? 3 : VISITS_OF_A_KIND)) continue;
      visits.set(kindOf(url), count + 1);
      const page = await admin.open(url);
      pages.set(url, page);
      for (const { attribs } of page.$('a[href^="/admin"]:not([lang])')) queue.push(attribs.href);
    }
  }

  perSuite(async () => {
    service = await startService();
    admin = await signedIn(service);
    const enrolment = await admin.open('/admin/account/codes');
    totpSecret = enrolment.secret;
    await enrolment.form().submit({ code: new TOTP({ secret: totpSecret }).generate(), current: PASSWORD });
    // The console allows no such login, but the database does.
    await service.users.change(TESTER, (await storeUser(service, 'auditor', marked('user'))).id, { enabled: false });
    await crawl([...(await plantMarkup()), '/admin']);
  });

  const urlsWhere = (test) => [...pages].filter(([, page]) => test(page)).map(([url]) => url);

  it('opens, and the menu leads to every section', () => {
    expect(urlsWhere((page) => page.status !== 200)).to.eql([]);
    const listed = SECTIONS.filter(({ group, path }) => group && path !== '/').map(({ path }) => `/admin${path}`);
    expect([...pages.keys()]).to.include.members(listed);
  });

  it('shows stored markup as text', () => {
    expect(urlsWhere((page) => page.$('h1').length > 0 && page.$('mark').length > 0)).to.eql([]);
    const sections = urlsWhere((page) => page.text.includes('<mark>')).map((url) => url.split(/[/?]/)[2]);
    const expected = 'applications cards duplicates explain history imports lpus staff-log users';
    expect(sections).to.include.members(expected.split(' '));
  });

  it('shows typed markup as text when a form or a search comes back', async () => {
    const seen = new Set();
    for (const [url, { $ }] of pages) {
      for (const form of $('main form:has(.field):not([enctype])')) {
        const { method = 'get', action } = form.attribs;
        if (seen.has(kindOf(action))) continue;
        seen.add(kindOf(action));
        const names = $('.field [name]', form)
          .toArray()
          .map(({ attribs }) => attribs.name);
        const typed = Object.fromEntries(names.map((name) => [name, marked('x')]));
        const page = await (method === 'get' ? admin.send(method, action, typed) : admin.postForm(action, typed));
        expect([page.status < 500, page.$('mark').length], `${action} on ${url}`).to.eql([true, 0]);
      }
    }
    expect(seen.size).to.be.above(15);
  });

  it('holds no password hash, one-time-code secret or hash of a secret', async () => {
    const stored = await service.sql(`
      select unnest(array[password_hash, totp_secret]) as secret from staff_users
      union select hash from application_secrets`);
    const secrets = [totpSecret, ...stored.map(({ secret }) => secret).filter(Boolean)];
    const handed = JSON.stringify(await service.users.list());
    expect(secrets.filter((secret) => handed.includes(secret))).to.eql([]);
    expect(urlsWhere((page) => secrets.some((secret) => page.html.includes(secret)))).to.eql([]);
  });
});
