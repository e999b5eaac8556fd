import { setTimeout as sleep } from 'node:timers/promises';
import { inventGuid } from '../../app/demo/people';
import { visitor } from '../support/console';
import { launchCli, outputOf, succeed } from '../support/processes';
import { DAYS, fillHistory, LOGINS } from './history-rows';
import { measure, randomPatients } from './load';
import { inventCard, mcodOf, serve, withCards } from './registry';
import { median, report, timed, watchMemory } from './report';

const REPEATS = 5;
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000);
const day = (days) => daysAgo(days).toISOString().slice(0, 10);

async function signIn(database, server, flags) {
  const login = `bench${Date.now()}`;
  const staff = visitor(server.url);
  const signedIn = await staff.signIn(login, await succeed(['user', 'add', login, ...flags], database.env));
  return { staff, cookie: signedIn.get('Set-Cookie')[0].split(';')[0] };
}

async function withHistory({ folder, cards, rows }) {
  const database = await withCards(folder, cards, `-history-${rows}`, (fresh) => fillHistory(fresh, rows));
  const server = await serve(database);
  const { staff: admin, cookie } = await signIn(database, server, ['--role', 'admin']);
  return { database, server, admin, cookie };
}

function pagesOf(cards) {
  const [patient, nobody] = [inventCard(12_345, cards), inventGuid('nobody')];
  const deep = `before=${daysAgo(DAYS - 5).getTime()}-1`;
  const history = [
    ...['', deep, `${deep}&outcome=refused`, 'login=doctor1234', 'login=doctor12', 'login=doc', 'login=nobody'],
    ...[`from=${day(200)}&to=${day(190)}`, 'to=2001-01-01', 'outcome=refused', 'outcome=failed', 'reason=ambiguous'],
    ...['reason=throttled', 'application=2', 'application=99', `lpu=${mcodOf(7)}`, 'method=snils', 'method=passport'],
    ...[
      `patient=${patient.mkab}`,
      `patient=${patient.personguid}`,
      `patient=${nobody}`,
      `doctor=${inventGuid('doctor77')}`,
    ],
    ...[`doctor=${nobody}`, 'address=203.0.113.7', 'address=192.0.2.1', `number=${patient.enp}`, `jti=${nobody}`],
    ...[`lpu=${mcodOf(7)}&reason=ambiguous`, 'application=2&method=passport', 'login=doc&outcome=failed'],
    // The worst cases: each of the two is common, and no row has both.
    ...['login=doctor12&application=1', 'login=doc&application=1', 'login=doctor&application=4&method=policy'],
  ];
  const { family, name, patronymic, birthday, enp, snils, s_doc, n_doc, mkab } = patient;
  const searches = [
    family,
    family[0],
    `${family} ${name} ${patronymic}`,
    `${family} ${birthday}`,
    `${family} Я`,
    'Неттаков',
    enp,
    snils,
    `${s_doc} ${n_doc}`,
    mkab,
  ];
  return [
    ...[
      '',
      '?days=90',
      '/applications',
      '/applications/1',
      '/lpus',
      '/staff-log',
      '/duplicates',
      '/duplicates?kind=two_cards',
    ],
    ...history.map((query) => `/history?${query}`),
    ...[
      ...searches.map((text) => `q=${text}`),
      '',
      'status=open&page=200',
      'status=closed',
      `lpu=${mcodOf(7)}`,
      `q=${family[0]}&lpu=${mcodOf(7)}`,
    ].map((query) => `/cards?${query}`),
    `/cards/${mkab}`,
  ];
}

function isShownOrTimedOut({ status }) {
  if (status !== 200 && status !== 503) throw new Error(`a page answered ${status}`);
}

async function timePages(staff, pages) {
  const rows = [];
  for (const page of ['/account', ...pages]) {
    const runs = [];
    for (let run = 0; run < REPEATS; run++) {
      runs.push(await timed(() => staff.get(encodeURI(`/admin${page}`)).expect(isShownOrTimedOut)));
    }
    const ms = median(runs.map((run) => run.ms));
    const { status, text } = runs[0].result;
    const shown = text.split(page.includes('.csv') ? /\n(?=.)/ : /<tr>\s+<td/).length - 1;
    rows.push({
      page: `/admin${page}`,
      rows: status === 200 ? shown : 'timed out',
      'first ms': runs[0].ms,
      'median ms': ms,
      '× a page with no search': ms / (rows[0]?.['median ms'] ?? ms),
    });
  }
  return rows;
}

export async function pagesScenario(options) {
  const { server, admin } = await withHistory(options);
  const rows = await timePages(admin, pagesOf(options.cards));
  report(`Console pages with ${options.rows} history rows and ${options.cards} cards`, rows);
  await server.stop();
}

/** The auditors' reports for the whole region and for one host, and the tokens' rate while they are read. */
export async function auditScenario(options) {
  const { database, server, admin } = await withHistory(options);
  const year = `from=${day(DAYS)}`;
  const { mkab } = inventCard(300, options.cards);
  const reports = [
    ...['', '?sort=patients', '?sort=addresses', `?${year}`, '.csv', `.csv?${year}`].map((rest) => `/logins${rest}`),
    ...['/logins/doctor300', `/logins/doctor300?${year}`, `/access?patient=${mkab}`, `/access.csv?patient=${mkab}`],
  ];
  report(`Reports with ${options.rows} history rows and ${LOGINS} logins`, await timePages(admin, reports));

  const limited = await signIn(database, server, ['--role', 'auditor', '--host', 'host0']);
  const pages = ['', '?days=90', '/history', '/history?outcome=failed', '/staff-log', ...reports];
  report('The same for an auditor of one host', await timePages(limited.staff, pages));

  const tokens = () => measure({ ...server, draw: randomPatients(options.cards) }, options.seconds, 16);
  await tokens();
  const alone = await tokens();
  let measuring = true;
  const meanwhile = tokens().finally(() => (measuring = false));
  while (measuring) await Promise.all([admin.get('/admin/logins').expect(200), sleep(1000)]);
  const { rate, p99 } = await meanwhile;
  report('Tokens while /admin/logins is read once a second', [
    { 'tokens/s': rate, '× with no reader': rate / alone.rate, 'p99 ms': p99, 'p99 ms with no reader': alone.p99 },
  ]);
  await server.stop();
}

async function countLines(chunks) {
  let lines = 0;
  for await (const chunk of chunks) for (let at = -1; (at = chunk.indexOf(10, at + 1)) >= 0;) lines++;
  return lines - 1;
}

/** Exports a hundred thousand rows and then a million, with 16 clients asking for tokens all the while. */
export async function exportScenario(options) {
  const { database, server, cookie } = await withHistory(options);
  const tokens = (seconds) => measure({ ...server, draw: randomPatients(options.cards) }, seconds, 16);
  await tokens(5);
  const alone = await tokens(5);
  const rows = [];
  for (const wanted of [100_000, 1_000_000]) {
    const [{ to }] = await database.sql(
      'select at::date as to from issuance_history where id <= $1 order by id desc limit 1',
      [wanted],
    );
    const ways = {
      console: () => [
        server,
        fetch(`${server.url}/admin/history.csv?to=${to}`, { headers: { cookie } }).then(({ body }) => countLines(body)),
      ],
      command() {
        const program = launchCli(['history', 'export', '--to', to], database.env);
        return [program, outputOf(program.ended).then((text) => text.split('\n').length - 1)];
      },
    };
    for (const [way, start] of Object.entries(ways)) {
      const [program, lines] = start();
      let ended = false;
      const exporting = timed(() => watchMemory(program, lines)).finally(() => (ended = true));
      const meanwhile = await tokens(2);
      while (!ended) await tokens(2);
      const { ms, result } = await exporting;
      rows.push({
        ...{ way, rows: result.result, seconds: ms / 1000, 'peak MB': Math.max(...result.samples) },
        ...{
          'tokens/s': meanwhile.rate,
          '× with no export': meanwhile.rate / alone.rate,
          'token p99 ms': meanwhile.p99,
        },
      });
    }
  }
  report('Exporting the history', rows);
  await server.stop();
}
