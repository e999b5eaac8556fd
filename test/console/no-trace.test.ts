import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { signedIn, unescapeHtml } from '../support/console';
import { cardUrl, signedInAt } from '../support/desk';
import { A, B, enp, MAN, snils, startRegistry, WOMAN } from '../support/people';
import { everyConsoleRoute } from '../support/routes';
import { card, person } from '../support/sample';

/** Has a card only in the other host. A patient here has her second policy. */
const STRANGER = {
  family: 'Чужестранцева',
  name: 'Аделаида',
  birthday: '1947-09-23',
  enp: enp(7391),
  snils: snils(7391),
  personguid: person(71),
};
/** The other host's cards of patients who have a card here too: one by a stated GUID, one by a merge. */
const IN_CONFLICT = { family: 'Заморская', name: 'Евлампия', birthday: '1939-08-17', enp: enp(7392) };
const MERGED = { family: 'Иноземцева', name: 'Нина', birthday: WOMAN.birthday, s_doc: '4617', n_doc: '739355' };

const MARKS = [
  ...[STRANGER.family, STRANGER.name, STRANGER.enp, STRANGER.personguid, '23.09.1947', '910-407-391'],
  ...[IN_CONFLICT.family, IN_CONFLICT.name, IN_CONFLICT.enp, `*${IN_CONFLICT.enp.slice(-4)}`, '17.08.1939'],
  ...[MERGED.family, MERGED.n_doc, card(71), card(72), card(73), 'far-kiosk', 'Уехала далеко'],
];

/** Each is sent to every route, so a new page that reads one of these names is tried with it. */
const QUERIES = [
  { q: 'Чужестр', login: 'far-', lpu: B, into: card(1), from: 'Замор' },
  { q: STRANGER.enp, number: STRANGER.enp, lpuId: A, n_pol: STRANGER.enp, birthday: STRANGER.birthday },
  { q: card(71), patient: card(71), subject: card(71), like: card(71), lpuId: A, mkab: card(71), into: card(71) },
  { q: person(1), patient: person(1), subject: card(1), like: card(1), lpuId: A, personguid: person(1) },
  { patient: card(2), subject: card(72), lpuId: A, mkab: card(72), into: card(1), from: card(2) },
  { status: 'closed', patient: person(71), lpuId: B, personguid: person(71), into: card(3), from: person(71) },
  { lpuId: 'cod', n_pol: STRANGER.enp, birthday: STRANGER.birthday },
];

describe("every console route, for a user who is limited to one host, and another host's marked patients", () => {
  let service, admin, routes, parameters, form;

  async function markPatients() {
    await service.load(
      [1, A, { ...MAN, personguid: person(1) }],
      [2, A, WOMAN],
      [3, A, { family: 'Котова', name: 'Ада', birthday: '1990-02-03', enp: enp(3) }],
      [71, B, STRANGER],
      [71, B, { ...STRANGER, enp: enp(3) }],
      [72, B, { ...IN_CONFLICT, personguid: person(1) }],
      [73, B, MERGED],
    );
    await service.merge(2, 73);
    for (const lpu of [B, 'cod']) await service.token({ mkab: card(73), login: 'far-kiosk' }, { lpu });
    await service.token({ mkab: card(71), login: 'far-kiosk' }, { lpu: B });
    for (const patient of [MAN, STRANGER]) await service.asks(patient, A);
    await service.ask({ mkab: card(72) }, A);
    await times(10, () => service.asks({ ...IN_CONFLICT, birthday: '1939-08-18' }, B));
    await admin.post(`${cardUrl(71)}/close`, { reason: 'Уехала далеко' });
    for (const path of [cardUrl(1), cardUrl(72), '/admin/duplicates', `/admin/cards?q=${person(1)}`])
      await admin.get(path);
    await admin.get(`/admin/cards?q=${encodeURIComponent(STRANGER.family)}`);
  }

  perSuite(async () => {
    service = await startRegistry();
    admin = await signedIn(service);
    await markPatients();
    routes = everyConsoleRoute(service.services);
    const [lock] = await service.tokens.lockouts.list(WHOLE_REGION, 1);
    const guid = [...[71, 72, 73, 1, 2, 3].map(card), ...(await service.queue()).map(({ id }) => id)];
    parameters = { guid, id: [1, 2, 3, 4, 5, 6, 7], login: ['far-kiosk'], kid: ['x'], secret: [1] };
    const common = { reason: 'x', grounds: 'x', died: '2020-01-01', checked: 'true', key: lock.key, lpu: A };
    const typedCard = { family: 'Котова', name: 'Ида', birthday: '1950-01-01', personguid: person(71) };
    form = { ...common, ...typedCard, verdict: 'same', into: card(3), from: card(71) };
  });

  function addressesOf({ method, path }) {
    const [, name] = /:(\w+)/.exec(path) ?? [];
    if (!name) return [path];
    expect(parameters, `a value for ${path}`).to.have.property(name);
    // Only one decision exists, and the other numbers are for rows of the history.
    const values = method === 'post' && name === 'id' ? [1] : parameters[name];
    return values.flatMap((value) => addressesOf({ method, path: path.replace(`:${name}`, value) }));
  }

  /** Resolves to the marks in the answers, each with where it was seen. A page may repeat what it was sent. */
  async function walk(staff) {
    const traces = [];
    const _csrf = await staff.csrf();
    // The staff log comes first, before it holds the walker's own searches, and signing out comes last.
    const rank = ({ method, path }) =>
      path.endsWith('/logout') ? 3 : method === 'post' ? 2 : path.endsWith('-log') ? 0 : 1;
    for (const route of routes.toSorted((one, other) => rank(one) - rank(other))) {
      const inputs = route.method === 'post' ? [form] : [{}, ...(route.path.includes(':') ? [] : QUERIES)];
      const requests = addressesOf(route).flatMap((address) => inputs.map((input) => ({ address, input })));
      for (const { address, input } of requests) {
        const request = staff.agent[route.method](address).redirects(2);
        const response = await (route.method === 'post'
          ? request.type('form').send({ ...input, _csrf })
          : request.query(input));
        expect(response.status, `${route.method} ${address}`).to.be.below(500);
        const sent = address + JSON.stringify(input);
        const seen = MARKS.filter((mark) => unescapeHtml(response.text ?? '').includes(mark) && !sent.includes(mark));
        traces.push(...seen.map((mark) => ({ mark, where: `${route.method} ${sent}` })));
        // The whole section is shut to this role.
        if (response.status === 403 && address === requests[0].address) break;
      }
    }
    return traces;
  }

  const otherHostsState = () =>
    service.sql(`
      select guid::text, json_build_array(person_guid, stated, corrected, closed_by_clerk)::text from cards
        where lpu_id = (select id from lpus where mcod = '${B}')
      union all select 'decision', kind from decisions
      union all select 'lock', key from throttle_counters where failures >= failure_limit order by 1, 2`);

  it('are all found in the router, nested ones too', () => {
    expect(routes).to.deep.include.members([
      { method: 'get', path: '/admin' },
      { method: 'post', path: '/admin/login' },
      { method: 'post', path: '/admin/lpus/hosts/:id' },
      { method: 'post', path: '/admin/cards/:guid/decisions/:id/undo' },
    ]);
    expect([...new Set(routes.map(({ method }) => method))]).to.have.members(['get', 'post']);
  });

  for (const role of ['auditor', 'registrar']) {
    it(`show a limited ${role} no trace of them, and change nothing of theirs`, async () => {
      const before = await otherHostsState();
      expect(await walk(await signedInAt(service, role, A))).to.eql([]);
      expect(await otherHostsState()).to.eql(before);
    });
  }

  it('do show every mark to an administrator', async () => {
    const paths = ['/admin/history', ...[71, 72, 73].map(cardUrl), '/admin/duplicates'];
    const pages = await Promise.all(paths.map(async (path) => (await admin.get(path)).text));
    expect(MARKS.filter((mark) => !pages.join().includes(mark))).to.eql([]);
  });
});
