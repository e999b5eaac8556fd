import { expect } from 'chai';
import fc from 'fast-check';
import { MOST_IN_MEMORY } from '../../db/temporary-table';
import { newDatabase } from '../support/database';
import { scratchFile } from '../support/files';
import { csvOf, importFile } from '../support/imports';
import { A, A2, B, enp, snils, startRegistry } from '../support/people';
import { succeed } from '../support/processes';
import { card, person } from '../support/sample';

const spelled = (number) => [...String(number)].map((digit) => `${'бвгдклмнпр'[digit]}а`).join('');
const dayAfter1940 = (days) => new Date(Date.UTC(1940, 0, 1 + days)).toISOString().slice(0, 10);
const patient = (at) => ({
  lpu: A,
  family: `Гр${spelled(at)}`,
  name: 'Олег',
  birthday: dayAfter1940(at % 20_000),
  enp: enp(at + 10),
});

describe('a large file', () => {
  const SHAPES = {
    'mothers and babies share a policy': (at) => ({ enp: enp(10 + (at >> 1)), name: at % 2 ? 'Нина' : 'Олег' }),
    'all were born on 1900-01-01': () => ({ birthday: '1900-01-01' }),
  };
  for (const [shape, changes] of Object.entries(SHAPES)) {
    it(`of 80,000 rows is imported twice with an 80 MB heap, though ${shape}`, async function () {
      this.timeout(300_000);
      const env = { ...(await newDatabase('lpus')), NODE_OPTIONS: '--max-old-space-size=80' };
      const file = scratchFile(csvOf(Array.from({ length: 80_000 }, (_, at) => ({ ...patient(at), ...changes(at) }))));
      expect(await succeed(['import', 'cards', file], env)).to.contain('80000 added');
      expect(await succeed(['import', 'cards', file], env)).to.match(/\b0 added, 0 changed/);
    });
  }

  const FLAWS = [
    () => ({}),
    () => ({ enp: '' }),
    () => ({ snils: '' }),
    () => ({ name: 'Игорь' }),
    () => ({ name: 'И' }),
    () => ({ lpu: A2 }),
    () => ({ lpu: B }),
    () => ({ closed: '1' }),
    () => ({ n_pol: '77553311' }),
    () => ({ birthday: '1900-01-01' }),
    (at) => ({ birthday: dayAfter1940(at + 1) }),
    (at) => ({ enp: enp(at + 11) }),
    (at) => ({ personguid: person(at + 1) }),
    (at) => ({ mkab: card(at + 1) }),
    (at) => ({ mkab: card(at + 2) }),
  ];
  const dirtyRows = fc.array(fc.tuple(fc.nat(80), fc.array(fc.constantFrom(...FLAWS), { maxLength: 3 })), {
    minLength: 200,
    maxLength: 200,
  });
  const rowOf = ([at, flaws]) =>
    Object.assign({ ...patient(at * 5), snils: snils(at + 1) }, ...flaws.map((flaw) => flaw(at * 5)));

  /** Each person as what their cards say, since made-up GUIDs differ from one registry to the other. */
  const PEOPLE = `
    select string_agg(said, ' + ' order by said) as cards from (
      select person_guid, concat_ws(' ', stated, absent, conflict, case when not made_up then guid end) as said
      from cards where family_key not like 'ФОН%') cards
    group by person_guid order by 1`;

  it('does with each row what a short file does, into an empty registry and into one in use', async () => {
    const others = Array.from({ length: MOST_IN_MEMORY + 1000 }, (_, at) => ({
      ...patient(10_000 + at),
      family: `Фон${spelled(at)}`,
      mkab: at % 2 ? card(10_000 + at) : '',
    }));
    const [short, long] = [await startRegistry(), await startRegistry()];
    const [first, second] = fc.sample(dirtyRows, { seed: 20_262, numRuns: 2 }).map((rows) => rows.map(rowOf));
    async function outcome(service, rows) {
      const { changed, joined, parted, errors, warnings } = await importFile(service, csvOf(rows), {
        skipInvalid: true,
      });
      return { changed, joined, parted, errors, warnings, people: await service.sql(PEOPLE) };
    }
    for (const rows of [first, [...first.slice(100), ...second.slice(100)], second]) {
      const expected = await outcome(short, rows);
      expect(expected.people).to.have.length.above(70);
      expect(await outcome(long, [...rows, ...others])).to.eql(expected);
    }
  });
});
