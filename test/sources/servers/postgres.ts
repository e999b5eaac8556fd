import { appendFileSync, chownSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openEmbedded } from '../../../app/embedded-postgres';
import { ensureRunning, stopServer } from '../../../app/embedded-postgres/cluster';
import { defer } from '../../support/cleanup';
import { urlOf } from '../../support/database';
import { scratchFolder } from '../../support/files';

/** A PostgreSQL of the test's own, since the shared one's settings must not change. `restart` resolves to its URL. */
export async function startPostgresWithTls() {
  const embedded = await openEmbedded(scratchFolder());
  defer(embedded.release);
  const { directory, account } = embedded.cluster;
  appendFileSync(join(directory, 'postgresql.conf'), 'ssl = on\n');
  return {
    async restart({ cert, key }) {
      stopServer(embedded.cluster);
      for (const [name, content] of Object.entries({ 'server.crt': cert, 'server.key': key })) {
        writeFileSync(join(directory, name), content, { mode: 0o600 });
        if (account.uid) chownSync(join(directory, name), account.uid, account.gid);
      }
      await ensureRunning(embedded.cluster);
      return urlOf(await embedded.address());
    },
  };
}
