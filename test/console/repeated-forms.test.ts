import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { PASSWORD, signedIn } from '../support/console';
import { startService } from '../support/service';

/** Each form that creates something: where it is, what to type, and the rows that it adds to. */
const FORMS = {
  'an application': { path: '/admin/applications/new', fields: { name: 'Portal' }, table: 'applications' },
  'an ЛПУ': { path: '/admin/lpus/new', fields: { name: 'Филиал' }, table: 'lpus' },
  'a card': {
    path: '/admin/cards/new',
    fields: { lpu: '500101', family: 'Новикова', birthday: '01.02.1970' },
    table: 'cards',
  },
  'a user': { path: '/admin/users/new', fields: { login: 'new', password: PASSWORD }, table: 'staff_users' },
  'a signing key': { path: '/admin/keys', button: 'Rotate the key', table: 'signing_keys' },
  "an application's secret": { path: '/admin/applications/2', button: 'Make a secret', table: 'application_secrets' },
};

describe('sending a form twice', () => {
  let service, admin;
  perSuite(async () => {
    service = await startService();
    admin = await signedIn(service);
  });

  const rowsIn = async (table) => (await service.sql(`select from ${table}`)).length;
  const makeOlder = (interval) =>
    service.sql('update form_submissions set updated_at = now() - $1::interval', [interval]);

  for (const [what, { path, button, fields, table }] of Object.entries(FORMS)) {
    it(`makes ${what} once, whether at the same moment or later`, async () => {
      const form = (await admin.open(path)).form(button);
      const before = await rowsIn(table);
      const pages = await times(8, () => form.submit(fields));
      await makeOlder('1 minute');
      const late = await form.submit(fields);
      expect(await rowsIn(table)).to.equal(before + 1);
      expect(pages.map((page) => [page.status, page.path])).to.eql(Array(8).fill([200, late.path]));
      expect(late.notice).to.contain('had already been sent');
    });
  }

  it('starts one import of an uploaded file', async () => {
    const { values } = (await admin.open('/admin/imports')).form();
    const upload = () => admin.agent.post('/admin/imports').field(values).attach('file', Buffer.from('a;b'), 'a.csv');
    const before = await rowsIn('imports');
    const answers = await times(3, upload);
    expect(new Set(answers.map((answer) => answer.get('Location'))).size).to.equal(1);
    expect(await rowsIn('imports')).to.equal(before + 1);
  });

  it('shows a new secret after a double click, when the browser has dropped the first answer', async () => {
    const { action, values } = (await admin.open('/admin/applications/3')).form('Make a secret');
    await times(2, () => admin.agent.post(action).type('form').send(values).expect(302));
    const { secret } = await admin.open('/admin/applications/3');
    const { guid } = await service.applications.get(3);
    expect((await service.introspect('x', { guid, secret })).status).to.equal(200);
  });

  it('makes another record if other values were typed, or the form was opened again', async () => {
    const form = (await admin.open('/admin/applications/new')).form();
    expect((await form.submit({ name: 'First' })).heading).to.equal('First');
    expect((await form.submit({ name: 'Second' })).heading).to.equal('Second');
    const secrets = [];
    for (let time = 0; time < 2; time++) {
      secrets.push((await (await admin.open('/admin/applications/4')).press('Make a secret')).secret);
    }
    expect(new Set(secrets).size).to.equal(2);
  });

  it('tries again if the first attempt was refused', async () => {
    const taken = await admin.postForm('/admin/applications/new', { name: 'Taken', doctor: 'never' });
    const form = (await admin.open('/admin/applications/new')).form();
    expect((await form.submit({ name: 'Taken' })).errors).to.have.keys('name');
    await admin.post(`${taken.path}/remove`);
    expect((await form.submit({ name: 'Taken' })).heading).to.equal('Taken');
  });

  it('says so, and keeps what was typed, if the first attempt was cut off', async () => {
    const form = (await admin.open('/admin/applications/new')).form();
    await form.submit({ name: 'Cut off' });
    await service.sql('update form_submissions set next_url = null');
    await makeOlder('1 minute');
    const page = await form.submit({ name: 'Cut off' });
    expect(page.problems[0]).to.contain('the outcome is not known');
    expect(page.form().values.name).to.equal('Cut off');
  });

  it('is forgotten after a day', async () => {
    await (await admin.open('/admin/applications/new')).form().submit({ name: 'Old' });
    await makeOlder('25 hours');
    await (await admin.open('/admin/applications/new')).form().submit({ name: 'Recent' });
    await service.formSubmissions.forgetExpired();
    expect(await rowsIn('form_submissions')).to.equal(1);
  });
});
