import { execFileSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { openEmbedded } from '../../app/embedded-postgres';
import { ensureRunning, runningServer, runProgram, stopServer } from '../../app/embedded-postgres/cluster';
import { defer } from './cleanup';
import { APP_SECRET, loadSample, sql, urlOf } from './database';
import { scratchFolder } from './files';

/** A PostgreSQL with the sample registry, which one test may crash or freeze. The service sees it as an external one. */
export async function ownCluster() {
  const embedded = await openEmbedded(scratchFolder());
  defer(embedded.release);
  const { cluster } = embedded;
  const address = await embedded.address();
  const env = { DATABASE_URL: urlOf(address), APP_SECRET };
  await loadSample(env);
  const start = () => ensureRunning(cluster, address.port);

  return {
    ...{ env, address, start },
    crash: () => runProgram(cluster, 'pg_ctl', ['stop', '-m', 'immediate']),

    /** Stops its processes where they stand, with their sockets open. Returns the function that lets them go on. */
    async freeze() {
      const backends = await sql(env.DATABASE_URL, 'select pid from pg_stat_activity where pid <> pg_backend_pid()');
      let pids = [runningServer(cluster).pid, ...backends.map(({ pid }) => pid)];
      function signal(name) {
        for (const pid of pids) {
          try {
            process.kill(pid, name);
          } catch {
            // An idle connection has closed meanwhile.
          }
        }
      }
      function thaw() {
        signal('SIGCONT');
        pids = [];
      }
      defer(thaw);
      signal('SIGSTOP');
      return thaw;
    },

    /** Starts a streaming replica from a cold copy, and makes commits wait for it. */
    async addStandby() {
      const standby = { ...cluster, directory: `${cluster.directory}-standby` };
      stopServer(cluster);
      execFileSync('cp', ['-a', cluster.directory, standby.directory]);
      const { host, port, user, password } = address;
      const settings = `primary_conninfo = 'host=${host} port=${port} user=${user} password=${password}'\n`;
      appendFileSync(join(standby.directory, 'postgresql.conf'), settings);
      appendFileSync(join(standby.directory, 'standby.signal'), '');
      appendFileSync(join(cluster.directory, 'postgresql.conf'), `synchronous_standby_names = '*'\n`);
      defer(() => stopServer(standby));
      await start();
      await ensureRunning(standby);
      return { port: runningServer(standby).port, promote: () => runProgram(standby, 'pg_ctl', ['promote']) };
    },
  };
}
