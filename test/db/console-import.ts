import { expect } from 'chai';
import { eventually } from '../support/wait';

const FILE = 'Фамилия;Имя;Дата рождения;ЕНП\nЗагрузкина;Вера;01.02.1970;5099990000000995';

/** Uploads a file with one new patient, and resolves to the import's address. */
export async function upload(admin) {
  const fields = { _csrf: await admin.csrf(), kind: 'cards', lpu: '500101' };
  return (await admin.agent.post('/admin/imports').field(fields).attach('file', Buffer.from(FILE), 'a.csv')).get(
    'Location',
  );
}

/** Uploads and applies that file, and checks that its patient gets a token. */
export async function importInConsole(service, admin) {
  const url = await upload(admin);
  const settled = () =>
    eventually(async () => expect((await admin.get(url)).get('Refresh')).to.equal(undefined), 60_000);
  await settled();
  await admin.post(`${url}/apply`);
  await settled();
  expect((await service.token({ n_pol: '5099990000000995', birthday: '1970-02-01' })).status).to.equal(200);
}
