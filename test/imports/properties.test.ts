import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { rowSplitter } from '../../app/imports/readers/delimited-rows';
import { InputError } from '../../app/messages/errors';
import { fixture } from '../support/files';
import { cardsIn, read } from './reading';
import { unzip, zip } from './workbook';

/** FUZZ_RUNS makes the search longer. */
const SEEDED = { seed: 20_260_112, numRuns: Number(process.env.FUZZ_RUNS ?? 200) };
const load = (name) => readFileSync(fixture(name));
const SAMPLES = ['cards.csv', 'cards.dbf', 'cards.xlsx', 'pers.xml'];
const NAMES = [...SAMPLES, ...readdirSync(fixture('files')).map((name) => `files/${name}`)];

/** Cuts a file off, swaps two of its stretches, or changes one byte. */
const harm = fc
  .tuple(fc.constantFrom('cut', 'swap', 'byte'), fc.nat(), fc.nat(), fc.nat())
  .map(([kind, ...numbers]) => (file) => {
    const [one, two, three] = numbers.map((number) => number % file.length).sort((a, b) => a - b);
    if (kind === 'cut') return file.subarray(0, two);
    if (kind === 'byte') return Buffer.from(file).fill(numbers[1] % 256, one, one + 1);
    const stretches = [[0, one], [two, three], [one, two], [three]];
    return Buffer.concat(stretches.map((range) => file.subarray(...range)));
  });

async function resultOrClearError(content) {
  try {
    return await cardsIn(content);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.text.ru).to.match(/[а-я]{4}/);
    return undefined;
  }
}

describe('whatever has happened to a file', () => {
  it('reading it gives a result or a clear error', () =>
    fc.assert(
      fc.asyncProperty(fc.constantFrom(...NAMES), harm, async (name, change) => {
        await resultOrClearError(change(load(name)));
      }),
      SEEDED,
    ));

  it('so does a workbook with a damaged part inside a sound ZIP', async () => {
    const parts = await unzip(load('cards.xlsx'));
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...Object.keys(parts).filter((name) => name.startsWith('xl/'))),
        harm,
        async (name, change) => {
          await resultOrClearError(await zip({ ...parts, [name]: change(parts[name]) }));
        },
      ),
      { ...SEEDED, numRuns: SEEDED.numRuns / 2 },
    );
  });

  it('a format that can tell gives all of its patients unchanged, or none', async () => {
    const csv = load('cards.csv');
    const files = [load('cards.xlsx'), gzipSync(csv), await zip({ 'cards.csv': csv })];
    const whole = await Promise.all(files.map((file) => cardsIn(file)));
    await fc.assert(
      fc.asyncProperty(fc.nat(files.length - 1), harm, async (at, change) => {
        const cards = await resultOrClearError(change(files[at]));
        if (cards) expect(cards).to.eql(whole[at]);
      }),
      SEEDED,
    );
  });

  it('a cut DBF or XML is never read in part', () =>
    fc.assert(
      fc.asyncProperty(fc.constantFrom('cards.dbf', 'pers.xml'), fc.nat(), async (name, at) => {
        const file = load(name);
        expect(await resultOrClearError(file.subarray(0, at % (file.length - 2)))).to.equal(undefined);
      }),
      { ...SEEDED, numRuns: SEEDED.numRuns / 2 },
    ));

  it('shuffling its lines, the heading among them, and its columns loses and changes no patient', async () => {
    const rows = parse(load('cards.csv'));
    const valuesIn = async (table) => (await read(stringify(table))).records.map(({ values }) => values);
    const expected = await valuesIn(rows);
    const shuffled = (items) => fc.shuffledSubarray(items, { minLength: items.length });
    await fc.assert(
      fc.asyncProperty(shuffled(rows), shuffled([...rows[0].keys()]), async (table, order) => {
        expect(await valuesIn(table.map((row) => order.map((at) => row[at])))).to.have.deep.members(expected);
      }),
      { ...SEEDED, numRuns: SEEDED.numRuns / 4 },
    );
  });
});

describe('dividing text into cells', () => {
  it('gives back what a CSV library wrote, wherever the text is cut into pieces', () => {
    const cell = fc.string({ unit: fc.constantFrom('я', '1', ' ', '"', ';', '\n', '\r', '\r\n'), maxLength: 5 });
    const table = fc.array(fc.array(cell, { minLength: 2, maxLength: 4 }), { minLength: 1, maxLength: 5 });
    fc.assert(
      fc.property(table, fc.constantFrom('\n', '\r\n', '\r'), fc.integer({ min: 1, max: 9 }), (rows, end, size) => {
        const text = stringify(rows, { delimiter: ';', record_delimiter: end, quoted_match: /[\r\n]/ });
        const split = rowSplitter(';');
        const pieces = text.match(new RegExp(`.{1,${size}}`, 'gs'));
        const found = [...pieces.flatMap((piece) => split(piece, false)), ...split('', true)];
        expect(found.map(({ cells }) => cells)).to.eql(rows);
      }),
      { ...SEEDED, numRuns: SEEDED.numRuns * 10 },
    );
  });
});
