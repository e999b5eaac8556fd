import { expect } from 'chai';
import knex from 'knex';
import { WHOLE_REGION } from '../../app/access/scope';
import { MIGRATIONS } from '../../db/migrations';
import { defer } from '../support/cleanup';
import { TESTER } from '../support/database';
import { A, MAN, startRegistry, WOMAN } from '../support/people';
import { card } from '../support/sample';

describe('corrections that the second format stored', () => {
  const MISSPELLED = { ...MAN, family: 'Громоф' };
  const PASSPORT = { s_doc: '4605', n_doc: '700101' };
  let service;
  beforeEach(async () => {
    service = await startRegistry();
    await service.load([10, A, MISSPELLED]);
    const document = [{ series: PASSPORT.s_doc, number: PASSPORT.n_doc }];
    await service.cards.correct(WHOLE_REGION, TESTER, card(10), { family: 'Громов', document });
  });

  /** Going down leaves only what that format has. */
  async function downAndUp() {
    const db = knex({ client: 'pg', connection: service.env.DATABASE_URL });
    defer(() => db.destroy());
    await MIGRATIONS['031-writers'].down(db);
    await MIGRATIONS['031-writers'].up(db);
  }
  const shown = async () => [(await service.stored(10)).family, await service.ask(PASSPORT)];

  it('remember the value that they corrected, and the patient whom they were about', async () => {
    await downAndUp();
    await service.load([10, A, { ...MAN, family: 'Петров' }]);
    expect(await shown()).to.eql(['Петров', card(10)]);
    await service.load([10, A, WOMAN]);
    expect(await shown()).to.eql([WOMAN.family, 'not_found']);
    await service.load([10, A, MISSPELLED]);
    expect(await shown()).to.eql(['Громов', card(10)]);
  });

  it('come back when an import from before the upgrade is reverted', async () => {
    await service.load([10, A, { ...MISSPELLED, patronymic: 'Петрович' }]);
    await downAndUp();
    await service.imports.revert(TESTER, 'last');
    expect([(await service.stored(10)).patronymic, ...(await shown())]).to.eql([MAN.patronymic, 'Громов', card(10)]);
  });
});
