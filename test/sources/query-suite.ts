import { expect } from 'chai';
import { inventGuid, inventPerson } from '../../app/demo/people';
import { parseSourceUrl } from '../../app/sources/engines/address';
import { perSuite } from '../support/cleanup';
import { TESTER } from '../support/database';
import { addCards } from '../support/imports';
import { startService } from '../support/service';
import { connectHost } from './clinic';

/** A system with random keys, no GUIDs of cards, and its policies in a table of their own. */
export function describeCustomQuery(engine, newHost) {
  describe('a host that is read with a query of its own', () => {
    const query = `-- One row for each policy.
      select c.id as ${engine.key}, c.lastName as family, c.firstName as name, c.birthDate as birthday, c.SNILS as snils,
        c.docSeries as s_doc, c.docNumber as n_doc, p.serial as s_pol, p.number as n_pol, c.deleted as closed
      from Client c left join ClientPolicy p on p.client_id = c.id;`;
    let database, service, source, fromFile;

    async function addClient(number, policies, id = inventGuid(`client ${number}`)) {
      const { family, name, birthday, snils, s_doc, n_doc } = inventPerson(number);
      await database.db('Client').insert({
        id,
        lastName: family,
        firstName: name,
        birthDate: birthday,
        SNILS: snils,
        docSeries: s_doc,
        docNumber: n_doc,
        deleted: false,
      });
      for (const policy of policies)
        await database.db('ClientPolicy').insert({ client_id: id, serial: null, number: policy });
    }
    const ask = (number, n_pol) => service.token({ n_pol, birthday: inventPerson(number).birthday });
    const cardOf = async (number, n_pol) => (await ask(number, n_pol)).claims.Patient.Mkab;

    perSuite(async () => {
      database = await newHost();
      const { guid, flag } = engine.types;
      await database.db.raw(`
        create table Client (id ${guid} primary key, lastName varchar(30), firstName varchar(30), birthDate date,
          SNILS varchar(14), docSeries varchar(8), docNumber varchar(8), deleted ${flag});
        create table ClientPolicy (client_id ${guid}, serial varchar(16), number varchar(35))`);
      await addClient(1, ['551000017', '551000025']);
      await addClient(2, ['551000033']);
      service = await startService({}, 'lpus');
      await addCards(service, [{ ...inventPerson(2), personguid: '', enp: '', n_pol: '551000033' }]);
      fromFile = await cardOf(2, '551000033');
      source = await connectHost(service, 'gp1', { url: database.url, query });
    });

    it('makes one card of a key’s rows, and takes over the card that a file brought', async () => {
      expect(await cardOf(1, '551000017')).to.equal(await cardOf(1, '551000025'));
      expect(await cardOf(2, '551000033')).to.equal(fromFile);
      expect(await service.sql('select from cards')).to.have.length(2);
    });

    it('finds a new card at once though its key is the lowest, even by its passport', async () => {
      await addClient(3, ['551000041'], '00000000-0000-4000-8000-000000000003');
      await addClient(4, [], '00000000-0000-4000-8000-000000000004');
      const { s_doc, n_doc } = inventPerson(4);
      expect([(await ask(3, '551000041')).status, (await service.token({ s_doc, n_doc })).status]).to.eql([200, 200]);
    });

    it('closes a card by its flag, and stops the last number of a card when it is taken away', async () => {
      const id = inventGuid('client 5');
      await addClient(5, ['551000058']);
      await database.db('Client').where({ id }).update({ deleted: true });
      expect((await ask(5, '551000058')).status).to.equal(403);
      await database
        .db('Client')
        .where({ id })
        .update({ deleted: false, SNILS: null, docNumber: null, docSeries: null });
      await database.db('ClientPolicy').where({ client_id: id }).delete();
      expect((await ask(5, '551000058')).status).to.equal(404);
    });

    it('keeps its cards’ GUIDs through a change of account, and when the source is removed and added again', async () => {
      const guid = await cardOf(1, '551000017');
      const { address, password } = parseSourceUrl(await database.account('select', 'another'));
      await source.change({ url: address.url }, password);
      expect(await source.sync()).to.include({ added: 0, changed: 0, missing: 0 });
      await service.sources.remove(TESTER, source.host);
      await service.tokens.referenceData.refresh();
      expect(await cardOf(1, '551000017')).to.equal(guid);
      expect((await service.lastRow()).freshness).to.equal(null);

      const before = await service.sql('select guid from cards order by guid');
      source = await connectHost(service, 'gp1', { url: database.url, query });
      expect(await service.sql('select guid from cards order by guid')).to.eql(before);
      expect([await cardOf(1, '551000017'), await cardOf(2, '551000033')]).to.eql([guid, fromFile]);
    });
  });
}
