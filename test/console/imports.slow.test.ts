import { once } from 'node:events';
import { request } from 'node:http';
import { expect } from 'chai';
import { LIMITS } from '../../app/imports/limits';
import { csrfIn, signedIn } from '../support/console';
import { holding } from '../support/locks';
import { pageOf } from '../support/page';
import { addCards } from '../support/imports';
import { card } from '../support/sample';
import { startService } from '../support/service';
import { eventually } from '../support/wait';

const HEADER = 'Фамилия;Имя;Дата рождения;СНИЛС';
const GOOD = 'Новикова;Вера;01.02.1970;11223344595';

describe('imports in the console', () => {
  let service, admin;
  beforeEach(async () => {
    service = await startService();
    admin = await signedIn(service);
  });

  async function upload(content, more = {}) {
    const fields = { _csrf: await admin.csrf(), kind: 'cards', lpu: '500101', ...more };
    return (
      await admin.agent.post('/admin/imports').field(fields).attach('file', Buffer.from(content), 'список.csv')
    ).get('Location');
  }
  const settled = (url) =>
    eventually(async () => {
      const response = await admin.get(url);
      expect(response.get('Refresh')).to.equal(undefined);
      return pageOf(response);
    });
  const newcomer = async () => (await service.token({ snils: '11223344595', birthday: '1970-02-01' })).status;
  const expectNothingKept = () =>
    eventually(async () => {
      expect(await service.sql('select from import_uploads')).to.eql([]);
      expect(JSON.stringify(await service.sql('select * from imports'))).not.to.contain('11223344595');
    });

  it('a file with no header is mapped by hand, and is not kept afterwards', async () => {
    const url = await upload(GOOD.replace('01.02.1970', '02/01/1970'));
    expect((await settled(url)).text)
      .to.contain('No header row')
      .and.contain('Новикова');
    const columns = { column1: 'family', column2: 'name', column3: 'birthday', column4: 'snils' };
    await admin.post(`${url}/check`, { ...columns, noHeader: 'true', dateOrder: 'mdy', lpu: '500101' });
    expect((await settled(url)).texts('main h2, .figures li')).to.include.members([
      'What would change',
      '1 Rows',
      '1 Added',
    ]);
    expect(await newcomer()).to.equal(404);
    await admin.post(`${url}/apply`);
    expect((await settled(url)).texts('h1, .tag, .figures li')).to.include.members(['список.csv', 'done', '1 Added']);
    expect(await newcomer()).to.equal(200);
    expect((await admin.postForm(`${url}/apply`)).problems[0]).to.contain('already running or over');
    await expectNothingKept();
  });

  it('rejected rows download with their causes, and can be corrected and uploaded again', async () => {
    const url = await upload([HEADER, '=Зуева;Ева;01.02.1971;2,1E+10', GOOD.replace('1970', '70')].join('\n'));
    await settled(url);
    expect((await admin.postForm(`${url}/apply`)).problems[0]).to.contain('agree to skip');
    const [header, first, second] = (await admin.get(`${url}/rejected.csv`)).text.split('\r\n');
    expect(header).to.equal(`\uFEFF${HEADER};Line;Cause`);
    expect(first).to.match(/^'=Зуева;Ева;01.02.1971;"2,1E\+10";2;"СНИЛС: Excel/);
    const corrected = await settled(await upload(`${header}\r\n${second.replace('.70', '.1970')}`));
    expect(corrected.texts('.figures li')).to.include('1 Added');
  });

  it('the preview warns of an ignored column that matters, until it is mapped', async () => {
    const url = await upload(`${HEADER};Дата открепления\n${GOOD};01.06.2024`);
    expect((await settled(url)).text).to.match(/"Дата открепления" is ignored: .* choose the field "Closed"/);
    await admin.post(`${url}/check`, { column5: 'closed', lpu: '500101' });
    expect((await settled(url)).text).not.to.contain('is ignored');
    await admin.post(`${url}/apply`);
    await settled(url);
    expect(await newcomer()).to.equal(403);
  });

  it('a whole export shows how many cards would be missing, and a great loss has to be confirmed', async () => {
    await addCards(
      service,
      Array.from({ length: 25 }, (_, at) => ({ mkab: card(100 + at) })),
    );
    const url = await upload(`${HEADER}\n${GOOD}`, { full: 'true' });
    expect((await settled(url)).text).to.match(/\b(2[6-9]|3\d) Missing .* People: 0 joined, 0 parted/);
    expect((await admin.postForm(`${url}/apply`)).problems[0]).to.contain('looks incomplete');
    await admin.post(`${url}/apply`, { acceptMissing: 'true' });
    await settled(url);
    expect([await newcomer(), (await service.token({ mkab: card(100) })).status]).to.eql([200, 404]);
  });

  it('an import is reverted from its page, which then lists the cards that were left', async () => {
    await addCards(service, [{ snils: '11223344595' }, { mkab: card(100), family: 'Зуева' }]);
    const url = `/admin/imports/${(await service.imports.list(0, 1))[0].id}`;
    await addCards(service, [{ mkab: card(100), family: 'Ежова' }]);
    await (await admin.open(url)).press('Yes, revert it');
    const { text } = await settled(url);
    expect(text)
      .to.match(/0 Restored 1 Taken away 1 Left .* Ежова Вера/)
      .and.not.contain('Revert the import');
    expect(await newcomer()).to.equal(404);
    expect((await admin.postForm(`${url}/revert`)).problems[0]).to.contain('already reverted');
  });

  it('a revert that dies with its node leaves the import as it was, to be reverted again', async () => {
    const [{ id }] = await service.imports.list(0, 1);
    await service.sql(
      `update imports set status = 'reverting', touched_at = now() - interval '2 minutes' where id = ${id}`,
    );
    await service.imports.sweep();
    expect((await settled(`/admin/imports/${id}`)).text).to.match(/revert was interrupted.*Revert the import/);
  });

  it('a cancelled import leaves neither cards nor its file', async () => {
    const url = await upload(`${HEADER}\n${GOOD}`);
    await settled(url);
    expect((await admin.postForm(`${url}/cancel`)).rows()[0]).to.include({
      File: 'список.csv Cards',
      State: 'cancelled',
    });
    expect(await newcomer()).to.equal(404);
    await expectNothingKept();
  });

  /** Sends the start of an upload that claims to be of that length. */
  async function beginUpload(length) {
    const page = await admin.get('/admin/imports');
    const cookie = `${page.get('Set-Cookie')[0].split(';')[0]}; lang=en`;
    const headers = { cookie, 'Content-Type': 'multipart/form-data; boundary=b', 'Content-Length': length };
    const part = (name, value) => `--b\r\nContent-Disposition: form-data; name=${name}\r\n\r\n${value}\r\n`;
    const sending = request(`${service.url}/admin/imports`, { method: 'POST', headers }).on('error', () => undefined);
    sending.write(
      part('_csrf', csrfIn(page)) + part('kind', 'cards') + part('file; filename=a.csv', GOOD.repeat(20_000)),
    );
    return sending;
  }

  it('of six uploads at the same moment, three start and the others are told why not', async () => {
    const fields = { _csrf: await admin.csrf(), kind: 'cards', lpu: '500101' };
    const release = await holding(service.env, 'lock table cards');
    const answers = await Promise.all(
      Array.from({ length: 6 }, () =>
        admin.agent
          .post('/admin/imports')
          .field(fields)
          .attach('file', Buffer.from(`${HEADER}\n${GOOD}`), 'a.csv'),
      ),
    );
    await release();
    const refusals = answers.filter((answer) => !answer.get('Location')).map((answer) => pageOf(answer).problems);
    expect(refusals).to.eql(Array(3).fill(['Three files are being worked on; try again later']));
    expect(await service.sql(`select from imports where source = 'console'`)).to.have.length(3);
  });

  it('an upload past the limit is refused before it has arrived', async () => {
    const sending = await beginUpload(LIMITS.fileBytes + 1);
    const [response] = await once(sending, 'response');
    expect(pageOf({ text: Buffer.concat(await response.toArray()).toString() }).problems[0]).to.contain(
      'limit of 2048 MB',
    );
    sending.destroy();
  });

  it('an upload that is cut short leaves nothing', async () => {
    const sending = await beginUpload(10_000_000);
    await eventually(async () => expect(await service.sql('select from import_uploads')).not.to.eql([]));
    sending.destroy();
    await eventually(async () => expect(await service.sql(`select from imports where source = 'console'`)).to.eql([]));
    await expectNothingKept();
  });
});
