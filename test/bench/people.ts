import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inventGuid, inventPerson } from '../../app/demo/people';
import { openEmbedded } from '../../app/embedded-postgres';
import { signedIn } from '../support/console';
import { urlOf } from '../support/database';
import { removeDataDir } from '../support/files';
import { addCards } from '../support/imports';
import { succeed } from '../support/processes';
import { startService } from '../support/service';
import { buildsOf, copyOf, inventCard, mcodOf, OURS } from './registry';
import { median, report, timed } from './report';

const CROWD = 10_000;
/** Numbers of invented people that no registry of the benchmarks reaches. */
const NEWCOMERS = 50_000_000;

const CROWDS = {
  'ordinary cards': {},
  'one name and birthday': { family: 'Иванов', name: 'Иван', patronymic: 'Иванович', birthday: '1970-01-01' },
  'one filler': { snils: '111-111-111 11' },
  'one plausible number': { s_doc: '4605', n_doc: '700101' },
  'one name, birthday and filler': { name: 'Пётр', birthday: '1970-01-02', snils: '999-999-999 99' },
};

async function medianMs(count, work) {
  const times = [];
  for (let at = 0; at < count; at++) times.push((await timed(() => work(at))).ms);
  return median(times);
}

async function measureCrowds(service) {
  const { guid, secret } = await service.application({ updatesRegistry: true });
  const push = (card) => service.http.put('/api/v2/registry/cards').auth(guid, secret).send([card]).expect(200);
  const rows = [];
  for (const [place, [crowd, values]] of Object.entries(CROWDS).entries()) {
    const cards = Array.from({ length: CROWD }, (_, at) => NEWCOMERS + place * CROWD + at).map((number) => ({
      ...inventPerson(number),
      personguid: '',
      mkab: inventGuid(`card ${number}`),
      lpu: mcodOf(number),
      ...values,
    }));
    const { ms } = await timed(() => addCards(service, cards));
    const oneCard = await medianMs(49, (at) => push({ ...cards[at], n_pol: `8001${place}${at}` }));
    rows.push({
      crowd,
      ms,
      '× ordinary': ms / (rows[0]?.ms ?? ms),
      'pushing one, ms': oneCard,
      '× an ordinary one': oneCard / (rows[0]?.['pushing one, ms'] ?? oneCard),
    });
  }
  report(`Importing ${CROWD} cards`, rows);
}

/** Every fiftieth card gets a double in another host, with no number in common, so that the queue is long. */
async function measureQueue(service, cards) {
  const doubles = Array.from({ length: cards / 50 }, (_, at) => {
    const { family, name, patronymic, birthday } = inventCard(at, cards);
    return { lpu: mcodOf(at + 150), family, name, patronymic, birthday, n_pol: String(900_000_000 + at * 7) };
  });
  await addCards(service, doubles);
  const [{ items }] = await service.sql('select count(*) as items from review_items');
  const clerk = await signedIn(service, 'registrar');
  const ms = await medianMs(9, () => clerk.get('/admin/duplicates').expect(200));
  report("The first page of the clerks' queue", [{ cards, items, 'median ms': ms }]);
}

/** What a change costs as the registry grows, and in a crowd; and the clerks' queue. */
export async function peopleScenario(options) {
  const rows = [];
  for (const cards of [10_000, options.cards]) {
    const DATA_DIR = await copyOf(OURS, options, cards);
    const embedded = await openEmbedded(DATA_DIR);
    const APP_SECRET = readFileSync(join(DATA_DIR, 'app-secret'), 'utf8').trim();
    const service = await startService({ DATABASE_URL: urlOf(await embedded.address()), APP_SECRET });
    const ms = await medianMs(25, (at) => addCards(service, [{ ...inventCard(at, cards), family: 'Новая' }]));
    rows.push({ cards, 'median ms': ms, '× smallest': ms / (rows[0]?.['median ms'] ?? ms) });
    if (rows.length === 2) {
      report('An import that changes one card', rows);
      await measureCrowds(service);
      await measureQueue(service, cards);
    }
    await service.stop();
    embedded.release();
    removeDataDir(DATA_DIR);
  }
}

/** How long the first start takes on a registry that the baseline has stored. */
export async function upgradeScenario(options) {
  const [, baseline] = buildsOf(options);
  if (!baseline) throw new Error('upgrade needs --baseline, a built checkout of the release to upgrade from');
  const DATA_DIR = await copyOf(baseline, options, options.cards);
  const { ms } = await timed(() => succeed(['migrate'], { DATA_DIR }));
  report('Upgrading', [{ cards: options.cards, seconds: ms / 1000 }]);
  removeDataDir(DATA_DIR);
}
