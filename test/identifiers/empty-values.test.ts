import { expect } from 'chai';
import { parseDay } from '../../app/identifiers/date';
import { parseDocument } from '../../app/identifiers/document';
import { parseGuid, parsePersonGuid, parseUserGuid } from '../../app/identifiers/guid';
import { NO_PATRONYMIC, parseName, parsePatronymic } from '../../app/identifiers/name';
import { Malformed } from '../../app/identifiers/parsed';
import { parsePolicy } from '../../app/identifiers/policy';
import { parseSnils } from '../../app/identifiers/snils';

const NOTHING = [
  '',
  ' ',
  '-',
  '—',
  'нет',
  'HET',
  'Нет данных',
  'б/н',
  'Б/С',
  'б\\н',
  'б.н.',
  'без серии',
  'н/д',
  'N/A',
];
const NULLS = ['null', 'NULL', 'undefined', 'None', '<null>', '(null)', '[NULL]', '\\N'];

describe('empty values', () => {
  it('a number with no digit from 1 to 9 is absent, whatever series it has', () => {
    for (const text of [...NOTHING, ...NULLS, '0', '0000000000000000', '000-000-000 00', 'утерян']) {
      expect([parsePolicy('ВМ', text), parseDocument('4605', text), parseSnils(text)], text).to.eql([
        undefined,
        undefined,
        undefined,
      ]);
    }
  });

  it('a series of zeros or of a word for nothing does not become part of the number', () => {
    for (const text of [...NOTHING, ...NULLS, '0', '00 00']) {
      expect([parsePolicy(text, '001234567'), parseDocument(text, '000101')], text).to.eql(['001234567', '000101']);
    }
  });

  it('a real series stays, even if it resembles such a word', () => {
    for (const series of ['БН', 'БС', 'НД', 'НЕ', '01', 'В0', '??']) {
      expect(parsePolicy(series, '012345')).to.equal(`${series}012345`);
    }
  });

  it('such words are no date and no GUID, while other text there is malformed', () => {
    for (const text of [...NOTHING, ...NULLS]) {
      expect([parseDay(text), parseGuid(text)], text).to.eql([undefined, undefined]);
    }
    for (const parse of [parseDay, parseGuid]) expect(parse('abc')).to.be.instanceOf(Malformed);
  });

  it("one repeated digit is no person's GUID, but can be a doctor's or a card's", () => {
    for (const digit of '19fF') {
      const guid = 'xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx'.replaceAll('x', digit);
      expect(parsePersonGuid(guid)).to.equal(undefined);
      expect([parseUserGuid(guid), parseGuid(guid)]).to.eql([guid.toLowerCase(), guid.toLowerCase()]);
    }
    const almost = '11111111-1111-1111-1111-111111111112';
    expect(parsePersonGuid(almost)).to.equal(almost);
  });

  it('such words are no patronymic, but Null can be a family name', () => {
    for (const text of [...NOTHING, ...NULLS]) expect(parsePatronymic(text), text).to.equal(NO_PATRONYMIC);
    expect(['Null', 'Нетов', '<null>'].map((text) => parseName(text))).to.eql(['NULL', 'НЕТОВ', undefined]);
  });
});
