import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { newDatabase } from '../support/database';
import { fixture } from '../support/files';
import { succeed } from '../support/processes';
import { card } from '../support/sample';
import { startService } from '../support/service';
import { eventually } from '../support/wait';
import { BY_LOGIN } from './requests';

describe('auditing a database of the first release', () => {
  it('the server sums up its logins by itself, and its staff log is divided among the hosts', async () => {
    const env = await newDatabase('template0');
    await succeed(['restore', fixture('database-1.gz')], env);
    const service = await startService(env);
    await eventually(async () => {
      const logins = await service.audit.logins.list(WHOLE_REGION, { from: '2000-01-01', to: '2999-01-01' }, BY_LOGIN);
      expect(logins.map(({ login, tokens }) => [login, tokens])).to.eql([
        ['hirurg', 1],
        ['Врач', 1],
      ]);
    });

    const lpus = await service.lpus.load();
    const closingsIn = async (mcod) => {
      const scope = { lpuIds: [lpus.find(mcod).id] };
      const entries = await service.staffLog.find(scope, { actions: ['card.close'] }, { order: 'asc', limit: 9 });
      return entries.map(({ subject, facts }) => [subject, Object.values(facts)]);
    };
    expect([await closingsIn('0500201'), await closingsIn('500101')]).to.eql([[[card(7), ['Переехала']]], []]);
  });
});
