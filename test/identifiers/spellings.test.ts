import { expect } from 'chai';
import fc from 'fast-check';
import { parseDay } from '../../app/identifiers/date';
import { parseDocument } from '../../app/identifiers/document';
import { parseFlag } from '../../app/identifiers/flag';
import { parseGuid } from '../../app/identifiers/guid';
import { parseMcod } from '../../app/identifiers/mcod';
import { parseName } from '../../app/identifiers/name';
import { Malformed } from '../../app/identifiers/parsed';
import { enpChecksumHolds, parsePolicy } from '../../app/identifiers/policy';
import { parseSnils, snilsCheckDigits, snilsChecksumHolds } from '../../app/identifiers/snils';
import { checkText, mask, printable } from '../../app/identifiers/text';

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 20_260, numRuns: 1000 });
const made = (letters, minLength, maxLength = minLength) =>
  fc.string({ unit: fc.constantFrom(...letters), minLength, maxLength });
const digits = (min, max?) => made('0123456789', min, max);
const number = (min, max?) => digits(min, max).filter((text) => /[1-9]/.test(text));
const cyrillic = made('абвгдежзийклмнопрстуфхцчшщыьэюя', 2, 12);
const anyText = fc.string({ unit: 'binary', maxLength: 300 });

/** A text, and the same with some letters in upper case and with the given marks strewn through it. */
const retyped = (texts, marks) =>
  fc
    .tuple(texts, fc.infiniteStream(fc.constantFrom('', '', ...marks)), fc.infiniteStream(fc.boolean()))
    .map(([text, extras, upper]) => [
      text,
      [...text].map((letter) => (upper.next().value ? letter.toUpperCase() : letter) + extras.next().value).join(''),
    ]);

describe('identifiers', () => {
  it('a policy is the same with any spaces, hyphens, № and case, wherever the series ends', () => {
    const policies = fc.tuple(made('абвгкмн', 0, 3), made('123456789', 5, 10)).map((parts) => parts.join(''));
    holds(retyped(policies, [' ', '-', '№', '\u00a0']), fc.nat(4), ([policy, typed], cut) => {
      expect(parsePolicy(typed.slice(0, cut), typed.slice(cut))).to.equal(policy.toUpperCase());
    });
  });

  it('policies with different digits never become one, even by a leading zero', () => {
    holds(number(1, 16), number(1, 16), (one, other) => {
      expect(parsePolicy('', one) === parsePolicy('', other)).to.equal(one === other);
      expect(parsePolicy('', `0${one}`)).not.to.equal(parsePolicy('', one));
    });
  });

  it('a СНИЛС is its eleven digits, and any other number of digits is malformed', () => {
    const numbers = digits(9, 13).filter((number) => /[1-9]/.test(number));
    holds(retyped(numbers, [' ', '-', '.', '_']), ([number, typed]) => {
      if (number.length === 11) expect(parseSnils(typed)).to.equal(number);
      else expect(parseSnils(typed)).to.be.instanceOf(Malformed);
    });
  });

  it('a passport is the same however it is divided', () => {
    holds(retyped(number(4), [' ', '-']), retyped(number(6), [' ']), ([series, typedSeries], [number, typedNumber]) => {
      expect(parseDocument(typedSeries, typedNumber)).to.equal(series + number);
    });
  });

  it('a name is the same in any case and Unicode form, and two different names stay different', () => {
    holds(retyped(cyrillic, ['-', ' ', '–']), cyrillic, ([name, typed], other) => {
      expect(parseName(typed.normalize('NFD'))).to.equal(parseName(name));
      expect(parseName(name) === parseName(other)).to.equal(name === other);
    });
  });

  it('a name is the same with any apostrophe or none, and with stress marks', () => {
    for (const mark of ['', ...`'’‘ʼʻ\`´′`]) expect(parseName(`Д${mark}Арко`), mark).to.equal('ДАРКО');
    for (const name of ['Ива\u0301нова', 'Ива\u0300нова', 'Ивáнова']) expect(parseName(name)).to.equal('ИВАНОВА');
    expect(parseName('Бѐлкѝна')).to.equal('БЕЛКИНА');
  });

  it('Й stays Й and Ё is Е, also in decomposed text with a stress mark', () => {
    for (const form of ['NFC', 'NFD'])
      expect(parseName('Пё\u0301тр-Андре\u0301й'.normalize(form))).to.equal('ПЕТРАНДРЕЙ');
  });

  it('a GUID of any version is the same in any case, in braces and without hyphens', () => {
    const hex = made('0123456789abcdef', 32).filter((text) => /[^0]/.test(text));
    holds(retyped(hex, []), ([plain, typed]) => {
      const guid = plain.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
      expect([typed, `{${typed}}`, `{${guid.toUpperCase()}}`].map(parseGuid)).to.eql([guid, guid, guid]);
    });
  });

  it('a date is the day as written, in each form and with any time after it', () => {
    const dates = fc.date({ min: new Date('0001-01-01Z'), max: new Date('9999-12-31Z'), noInvalidDate: true });
    const times = fc.constantFrom('', 'T23:59:59.9999999-11:00', 'T00:00:00Z', 'T00:00:00 14:00', ' 0:00:00', '+03:00');
    holds(dates, times, (date, time) => {
      const iso = date.toISOString().slice(0, 10);
      const [year, month, day] = iso.split('-');
      for (const form of [iso, `${day}.${month}.${year}`, `${+day}.${+month}.${year}`, year + month + day]) {
        expect(parseDay(form + time), form + time).to.equal(iso);
      }
    });
  });

  it('no text makes a parser throw', () => {
    const parsers = [parseDay, parseFlag, parseGuid, parseMcod, parseName, parseSnils, parsePolicy, parseDocument];
    holds(anyText, (text) =>
      parsers.forEach((parse) => expect(() => parse(text, parse === parseDay ? 'Europe/Moscow' : text)).not.to.throw()),
    );
  });

  it('any text can be made fit to record', () => {
    holds(anyText, (text) => void expect(checkText(printable(text))).to.equal(undefined));
  });

  it('a mask shows no more than a third of a number, and four characters at most', () => {
    holds(digits(1, 20), (number) => {
      expect(mask(number).replaceAll('*', '').length).to.be.at.most(Math.min(4, number.length / 3));
    });
  });

  it('knows the check digits of a СНИЛС and an ЕНП', () => {
    expect(['11223344595', '21204338300', '30025146900'].map(snilsChecksumHolds)).to.eql([true, true, true]);
    expect(snilsChecksumHolds('11223344596')).to.equal(false);
    expect(snilsChecksumHolds('00100199812')).to.equal(undefined);
    expect(snilsCheckDigits('112233445')).to.equal('95');
    expect(['2341998071655749', '2341998071655748'].map(enpChecksumHolds)).to.eql([true, false]);
  });
});
