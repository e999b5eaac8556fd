import { perSuite } from '../support/cleanup';
import { describeBadRows } from './bad-rows-suite';
import { describeFarHost } from './far-suite';
import { describeHolds } from './hold-suite';
import { createAuthority } from './servers/certificates';
import { MARIADB, POSTGRES } from './servers/engines';

for (const [name, engine] of Object.entries({ PostgreSQL: POSTGRES, MariaDB: MARIADB })) {
  (engine.available ? describe : describe.skip)(`a host on ${name}, over TLS`, () => {
    let newHost;
    perSuite(async () => (newHost = await engine.startWithTls(createAuthority().issue('IP:127.0.0.1'))));
    for (const suite of [describeHolds, describeBadRows, describeFarHost]) suite(engine, () => newHost());
  });
}
