import { expect } from 'chai';
import { parse } from 'csv-parse/sync';
import { WHOLE_REGION } from '../../app/access/scope';
import { perSuite } from '../support/cleanup';
import { TESTER } from '../support/database';
import { asTyped, importCards, importFile } from '../support/imports';
import { A, B, daysAgo, enp, MAN, snils, startRegistry, THIRD, WOMAN } from '../support/people';
import { cli, succeed } from '../support/processes';
import { card } from '../support/sample';

const ROUNDED = '5099990000000020';
const NEXT_YEAR = daysAgo(-365);

/** Values that a card may hold from an earlier release or a form, and that a file could not bring in as they are. */
const AWKWARD = [
  { enp: [{ number: ROUNDED }], policy: [{ number: ROUNDED }] },
  { policy: [{ series: 'серия АБ', number: '№ 123456' }], document: [{ series: 'IV:АБ', number: 'дом 512' }] },
  { family: 'NULL', name: 'None', patronymic: '#N/A' },
  { family: '"Ким"', name: "'Анна", patronymic: "='Ли'" },
  { family: 'Токтор', name: 'уулу', patronymic: 'Бекзат' },
  { family: 'РџРµС‚СЂРѕРІР°', name: 'Анна  Мария', patronymic: '<как есть>' },
];

/** Everything that a card says, and whether it is closed. */
async function contentOf({ cards }) {
  const all = [];
  await cards.readAll(WHOLE_REGION, undefined, (some) => void all.push(...some.map(asTyped)));
  const sorted = (numbers = []) => numbers.map(({ series, number }) => `${series}|${number}`).sort();
  return all.map((one) => [
    [one.guid, one.lpuId, one.personGuid, one.family, one.name, one.patronymic, one.birthday, one.died],
    [one.policy, one.enp, one.snils, one.document].map(sorted),
    one.closedBy ? 'closed' : one.closed,
  ]);
}

describe('cards export', () => {
  let registry, exported, rows;
  const rowOf = (number) => rows.find((row) => row.mkab === card(number));

  perSuite(async () => {
    registry = await startRegistry();
    const correct = (number, patch) => registry.cards.correct(WHOLE_REGION, TESTER, card(number), patch);
    await importCards(registry, [{ ...THIRD, lpu: B, mkab: card(90) }]);
    await importCards(registry, [{ ...MAN, lpu: B, mkab: card(1) }], { full: true, acceptMissing: true });
    await registry.load([0, A, WOMAN]);
    await registry.load(
      [2, A, { ...MAN, s_pol: 'АБ', n_pol: '001234', s_doc: '4501', n_doc: '012987' }],
      [2, A, { ...MAN, enp: enp(20), n_pol: '700101' }],
      [3, A, WOMAN],
      [4, A, { closed: NEXT_YEAR, patronymic: '-', birthday: '1900-01-01' }],
      [5, A, { died: '2020-05-06', closed: '2020-06-01', patronymic: 'НЕТ', personguid: card(50) }],
      [6, A, { family: '=1+2', name: '@Вера', patronymic: 'Null' }],
      [7, A, { family: 'Д\'Арко "старшая", Ли', closed: '1' }],
      [8, A, { closed: NEXT_YEAR }],
      [9, A, {}],
      ...AWKWARD.map((_values, index) => [10 + index, A, {}]),
    );
    await correct(3, { family: 'Полевая', patronymic: null, snils: [{ number: snils(9) }, { number: snils(2) }] });
    for (const [index, values] of AWKWARD.entries()) await correct(10 + index, values);
    for (const number of [8, 9]) await registry.cards.close(WHOLE_REGION, TESTER, card(number), 'moved away');
    exported = await succeed(['cards', 'export'], registry.env);
    rows = parse(exported, { columns: true });
  });

  it('leaves out missing and replaced cards, and names the present person last', async () => {
    const absent = await registry.db.service('cards').whereNotNull('absent').orderBy('absent').pluck('absent');
    expect(absent).to.have.members(['missing', 'replaced']);
    expect(new Set(rows.map((row) => row.mkab)).size).to.equal(9 + AWKWARD.length);
    expect(Object.entries(rowOf(2)).at(-1)).to.eql(['person', await registry.personOf(1)]);
  });

  it('has no cell that a spreadsheet would run, and marks only the values that need it', () => {
    expect(rows.flatMap(Object.values).filter((cell) => /^[=+@-]/.test(cell))).to.eql([]);
    expect(rowOf(6)).to.include({ family: "'=1+2", patronymic: 'Null' });
    expect([rowOf(1).enp, rowOf(10).enp]).to.eql([MAN.enp, `<как есть>${ROUNDED}`]);
  });

  it('gives an empty registry the same cards', async () => {
    const empty = await startRegistry();
    expect((await importFile(empty, exported)).errors).to.eql([]);
    expect(await contentOf(empty)).to.eql(await contentOf(registry));
  });

  it('reads back with nothing added, changed or rejected', async () => {
    const before = await contentOf(registry);
    const result = await importFile(registry, exported);
    expect(result).to.include({ applied: true, added: 0, changed: 0, closed: 0, reopened: 0, rejected: 0 });
    expect(await contentOf(registry)).to.eql(before);
    expect((await registry.stored(9)).closedBy).to.equal('console');
  });

  it('a rounded number with the apostrophe of rejected.csv is still rejected', async () => {
    expect((await importCards(registry, [{ enp: `'${ROUNDED}` }])).errors.join()).to.match(/^2 enp: .*Excel/);
  });

  it('can be limited to one ЛПУ, which has to exist', async () => {
    const limited = parse(await succeed(['cards', 'export', '--lpu', B], registry.env), { columns: true });
    expect(limited).to.eql([rowOf(1)]);
    const { code, stdout, stderr } = await cli(['cards', 'export', '--lpu', '999999'], registry.env);
    expect([code, stdout]).to.eql([1, '']);
    expect(stderr).to.contain('no ЛПУ "999999"');
  });
});

describe('people review', () => {
  it('lists the most urgent first, as JSON lines or as CSV that runs no formula', async () => {
    const registry = await startRegistry();
    const namesake = { family: '=Ким', name: 'Вера' };
    await registry.load(
      [1, A, { ...namesake, enp: enp(11) }],
      [2, B, { ...namesake, enp: enp(12) }],
      [3, A, { ...MAN, personguid: card(50) }],
      [4, B, { ...WOMAN, personguid: card(50) }],
    );
    const jsonl = await succeed(['people', 'review', '--format', 'jsonl'], registry.env);
    const items = jsonl.split('\n').map((line) => JSON.parse(line));
    expect(items.map(({ kind, cards }) => [kind, cards.toSorted()])).to.eql([
      ['conflict', [card(3), card(4)].sort()],
      ['same_name', [card(1), card(2)].sort()],
    ]);

    const rows = parse(await succeed(['people', 'review'], registry.env), { columns: true });
    expect(rows.map(({ kind, cards }) => [kind, cards.split('; ')])).to.eql(
      items.map(({ kind, cards }) => [kind, cards]),
    );
    expect(rows[1].names).to.equal("'=Ким Вера; =Ким Вера");
  });
});
