import { expect } from 'chai';
import fc from 'fast-check';
import { inventGuid, inventPerson } from '../../app/demo/people';
import { perSuite } from '../support/cleanup';
import { TESTER } from '../support/database';
import { emptyRegistry } from '../support/people';
import { startService } from '../support/service';
import { connectHost } from './clinic';
import { MARIADB, POSTGRES, SQL_SERVER } from './servers/engines';

const SEED = Number(process.env.FIRST_SEED ?? 1);
const BATCHES = 8;

const day = fc.oneof(
  fc.constantFrom('0001-01-01', '1083-05-02', '1752-12-31', '1899-12-31', '1900-01-01', '2079-06-07', '9999-12-31'),
  fc
    .date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true })
    .map((date) => date.toISOString().slice(0, 10)),
);
const digits = (minLength, maxLength = minLength) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength, maxLength });
const text = fc.oneof(
  fc.constantFrom('Ә1', 'Ң', '𝔸7', "1'", '\\1', '%', '_1', 'ß', '一', 'I-АБ', '\0', '\u0098'),
  fc.string({ unit: 'grapheme', minLength: 1, maxLength: 6 }),
  digits(1, 40),
);
const request = fc.oneof(
  fc.record({ s_pol: text, n_pol: fc.oneof(text, digits(16)), birthday: day }),
  fc.record({ snils: digits(11), birthday: day }),
  fc.record({ s_doc: text, n_doc: digits(6) }),
  fc.record({ s_doc: digits(4), n_doc: text }),
  fc.record({ mkab: fc.uuid() }),
  fc.record({ personguid: fc.uuid() }),
  fc.record({ epgu: fc.constant('1'), n_pol: digits(16), snils: digits(11), birthday: day, f: text, n: text, p: text }),
);

/** The encoding and any URL option, and then the types of the birthday and of the GUIDs. */
const HOSTS = [
  [
    'PostgreSQL',
    POSTGRES,
    ['UTF8', 'timestamptz', 'uuid'],
    ['WIN1251', 'date', 'varchar(40)'],
    ['SQL_ASCII?encoding=cp1251', 'timestamp', 'text'],
    ['WIN1251', 'varchar(10)', 'uuid'],
  ],
  [
    'MariaDB',
    MARIADB,
    ['utf8mb4', 'datetime', 'char(36)'],
    ['cp1251', 'date', 'varchar(40)'],
    ['latin1', 'timestamp', 'char(36)'],
    ['cp1251', 'varchar(10)', 'char(36)'],
  ],
  ['SQL Server', SQL_SERVER, ['', 'datetime', SQL_SERVER.types.guid], ['', 'smalldatetime', 'varchar(40)']],
];

describe('whatever values a request carries', () => {
  let service;
  perSuite(
    async () => (service = await startService({ THROTTLE_PER_IDENTIFIER: '0', THROTTLE_PER_ADDRESS: '0' }, 'lpus')),
  );

  for (const [name, engine, ...layouts] of HOSTS) {
    (engine.available ? describe : describe.skip)(`a host on ${name}`, () => {
      let newHost;
      perSuite(async () => (newHost = await engine.start()));

      for (const [setting, birthdayType, guidType] of layouts) {
        it(`stays up, and the request is a miss: ${setting} ${birthdayType} ${guidType}`, async () => {
          const [encoding, option] = setting.split('?');
          const { db, url } = await newHost(encoding || undefined);
          // Only with a key that is no number are documents searched for.
          await db.raw(`create table patients (id varchar(9), mkab ${guidType}, personguid ${guidType}, born ${birthdayType},
            n_pol varchar(20), n_doc varchar(20), closed int)`);
          const { enp: n_pol, personguid } = inventPerson(1);
          await db('patients').insert({
            id: 'a',
            mkab: inventGuid('card'),
            personguid,
            born: '1983-05-02',
            n_pol,
            closed: 0,
          });
          const query = `select id as ${engine.key}, mkab, personguid, 'Smith' as family, born as birthday, n_pol, n_doc, closed from patients`;
          const source = await connectHost(service, 'gp1', { url: option ? `${url}?${option}` : url, query });

          try {
            const known = [
              { n_pol: '700101', birthday: '0001-01-01' },
              { s_doc: 'Ә1', n_doc: '736252' },
            ];
            const batches = fc.sample(fc.array(request, { minLength: 1, maxLength: 16, size: 'max' }), {
              seed: SEED,
              numRuns: BATCHES,
            });
            for (const [at, batch] of [known, ...batches].entries()) {
              // An honest request goes with each batch, and must get the answer that only the host knows.
              await db('patients').update({ closed: 1 - (at % 2) });
              const [honest, ...answers] = await Promise.all(
                [{ n_pol, birthday: '1983-05-02' }, ...batch].map((values) => service.token(values)),
              );
              expect(honest.status, JSON.stringify(batch)).to.equal(at % 2 ? 200 : 403);
              for (const [place, { status }] of answers.entries())
                expect(status, JSON.stringify(batch[place])).to.be.oneOf(at === 0 ? [404] : [400, 404]);
            }
            expect((await source.report()).error).to.equal(null);
            expect(service.logs.join()).not.to.contain('a host is down');
          } finally {
            await service.sources.remove(TESTER, source.host);
            await emptyRegistry(service);
          }
        });
      }
    });
  }
});
