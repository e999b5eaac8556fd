import { expect } from 'chai';
import { createClock } from '../../app/time/clock';

describe('the clock', () => {
  it('gives each second its own time, and follows a change of offset', () => {
    const { iso, local } = createClock('Europe/Moscow');
    const moments = ['2014-10-25T21:59:05Z', '2014-10-25T21:59:59.999Z', '2014-10-25T22:00:00Z'].map(
      (text) => new Date(text),
    );
    expect(moments.map(iso)).to.eql([
      '2014-10-26T01:59:05+04:00',
      '2014-10-26T01:59:59+04:00',
      '2014-10-26T01:00:00+03:00',
    ]);
    expect(local(moments[0])).to.equal('26.10.2014 01:59:05');
    expect(createClock('UTC').iso(moments[2])).to.equal('2014-10-25T22:00:00+00:00');
  });

  it('takes a span of days from local midnight to the end of the last day, however long that is', () => {
    expect(createClock('Europe/Moscow').span({ from: '2014-10-26', to: '2014-10-26' })).to.eql({
      from: new Date('2014-10-25T20:00:00Z'),
      until: new Date('2014-10-26T21:00:00Z'),
    });
  });
});
