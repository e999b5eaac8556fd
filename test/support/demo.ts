import { expect } from 'chai';
import { REVIEW_KINDS } from '../../app/registry/rules/review';
import { visitor } from './console';
import { card, CLINIC, DOCTOR, DOCTOR_DESK } from './sample';

/** Tries everything that the demo's greeting offers, and the example on the vendor's page. */
export async function expectWorkingDemo(server) {
  await server.printed(/demo close-card\n/);
  const { stdout } = server.output;
  const urls = [...stdout.matchAll(/curl '(.+)'/g)].map(([, url]) => url);
  expect(await Promise.all(urls.map(async (url) => (await fetch(url)).status))).to.eql([200, 200, 403, 404, 200]);

  const example = `/api/v2/auth/cod/token?mkab=${card(1)}&login=admin&userLpu=${CLINIC}&userGuid=${DOCTOR.userGuid}`;
  await server.http.get(example).set('ClientApplication', DOCTOR_DESK).expect(200);

  const logins = [...stdout.matchAll(/login: (\w+) +password: (\w+)/g)];
  expect(logins).to.have.length(3);
  for (const [, login, password] of logins) {
    const staff = visitor(server.url);
    await staff.signIn(login, password);
    const { text } = await staff.get('/').redirects(2).expect(200);
    expect(text).to.contain(login === 'registrar' ? 'role="search"' : 'class="chart"');
    for (const kind of login === 'registrar' ? REVIEW_KINDS : []) {
      expect((await staff.open(`/admin/duplicates?kind=${kind}`)).texts('.question'), kind).not.to.eql([]);
    }
    await staff.get(/stylesheet" href="([^"]+)"/.exec(text)[1]).expect(200);
  }
}
