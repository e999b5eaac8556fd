import { expect } from 'chai';
import fc from 'fast-check';
import { DateTime } from 'luxon';
import { hasTimeOfDay, parseDay } from '../../app/identifiers/date';

const MOSCOW = 'Europe/Moscow';

function expectDay(day, texts, zone = MOSCOW) {
  for (const text of texts) expect(parseDay(text, zone), text).to.equal(day);
}

describe('dates with a time', () => {
  it('local midnight written with another offset means the local day', () => {
    expectDay('1983-05-02', [
      '1983-05-01T20:00:00Z',
      '1983-05-01T20:00:00.0000000+00:00',
      '1983-05-01T20:00:00 00:00',
      '1983-05-01 20:00:00+00',
      '1983-05-01T23:00:00+03:00',
      '1983-05-01T15:00-05:00',
      '1983-05-01 20:00 GMT',
      '19830501200000Z',
      '01.05.1983 8:00:00 PM  00:00',
    ]);
  });

  it("midnight follows that year's rules, so any other moment is the day as written", () => {
    expectDay('1983-01-02', ['1983-01-01T21:00:00Z']);
    expectDay('2012-01-02', ['2012-01-01T20:00:00Z']);
    expectDay('1983-05-01', ['1983-05-01T21:00:00Z', '1983-05-01T20:00:01Z', '1983-05-01T20:00:00.001Z']);
    expectDay('1983-05-01', ['1983-05-01T20:00:00', '1983-05-01 8:00 AM Z']);
    expectDay('1983-05-01', ['1983-05-01T20:00:00Z'], 'Asia/Yekaterinburg');
  });

  it('a day on which summer time skipped midnight begins at one', () => {
    expectDay('1981-04-01', ['1981-03-31T21:00:00Z']);
  });

  it('the first moment of any day, printed in UTC, reads back as that day', () => {
    const days = fc.date({ min: new Date('1900-01-01Z'), max: new Date('2030-01-01Z'), noInvalidDate: true });
    const zones = fc.constantFrom(MOSCOW, 'Asia/Kamchatka', 'Europe/Kaliningrad', 'America/Adak');
    const property = fc.property(days, zones, (date, zone) => {
      const start = DateTime.fromJSDate(date, { zone }).startOf('day');
      expectDay(start.toISODate(), [start.toJSDate().toISOString()], zone);
    });
    fc.assert(property, { seed: 20_260, numRuns: 500 });
  });

  it('any kind of space may stand before the time and before AM or PM', () => {
    const spaces = [' ', '  ', '\u00a0', '\u202f', '\u2009'];
    expectDay(
      '1983-05-02',
      spaces.map((space) => `02.05.1983,${space}12:00:00${space}AM`),
    );
  });

  it('tells a time that may have moved the day from one that is midnight', () => {
    const texts = ['1983-05-02', '02.05.1983 12:00 AM', '1983-05-01T20:00Z', '1983-05-01T21:00Z', '1983-05-01 20:00'];
    expect(texts.map((text) => hasTimeOfDay(text, MOSCOW))).to.eql([false, false, false, true, true]);
  });
});
