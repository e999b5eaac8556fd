import { execFile, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { isRunning, type Account } from './processes';

/** A PostgreSQL data directory and what runs it. */
export interface Cluster {
  directory: string;
  bin: string;
  account: Account;
}

/** Given at each start, so that no edit of postgresql.conf weakens them. Terse errors keep values out of the log. */
const FIXED_SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'fsync=on',
  'log_error_verbosity=terse',
  'log_min_error_statement=panic',
];
/** Recovery after a crash replays the write-ahead log, which can take minutes. */
const READY_WITHIN_SECONDS = 600;
const START_ATTEMPTS = 5;

function processOptions({ account }: Cluster): Account & { cwd: string; env: NodeJS.ProcessEnv } {
  return { ...account, cwd: '/', env: { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: 'C' } };
}

export async function runProgram(cluster: Cluster, program: string, args: string[]): Promise<void> {
  await promisify(execFile)(join(cluster.bin, program), [...args, '-D', cluster.directory], processOptions(cluster));
}

export function runningServer(cluster: Cluster): { pid: number; port: number; ready: boolean } | undefined {
  let lines: string[];
  try {
    lines = readFileSync(join(cluster.directory, 'postmaster.pid'), 'utf8').split('\n');
  } catch {
    return undefined;
  }
  const pid = Number(lines[0]);
  if (!isRunning(pid, 'postgres') || servesAnotherCluster(pid, lines[1] ?? '', cluster)) return undefined;
  return { pid, port: Number(lines[3]), ready: /^(?:ready|standby)/.test(lines[7] ?? '') };
}

/** A pid file outlives a power cut and travels with a copy, so its process may be some other PostgreSQL. */
function servesAnotherCluster(pid: number, recorded: string, { directory }: Cluster): boolean {
  if (!existsSync('/proc/self')) return false;
  try {
    return recorded !== directory || !readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(directory);
  } catch {
    return true;
  }
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Returns once the server takes connections, whether it was running, stopped, starting or stopping. */
export async function ensureRunning(cluster: Cluster, port?: number): Promise<void> {
  const log = join(cluster.directory, 'server.log');
  const deadline = Date.now() + READY_WITHIN_SECONDS * 1000;
  for (let attempts = 0; attempts < START_ATTEMPTS && Date.now() < deadline;) {
    const server = runningServer(cluster);
    if (server?.ready) return;
    if (server) {
      await sleep(100);
      continue;
    }
    // PostgreSQL would take a zombie or a reused id in a stale pid file for a live server. It still refuses to start
    // while backends of a killed one hold its shared memory, which is why a failed start is tried again.
    rmSync(join(cluster.directory, 'postmaster.pid'), { force: true });
    const options = [`port=${port ?? (await freePort())}`, ...FIXED_SETTINGS].map((setting) => `-c ${setting}`);
    const args = ['start', '-w', '-t', String(READY_WITHIN_SECONDS), '-l', log, '-o', options.join(' ')];
    await runProgram(cluster, 'pg_ctl', args).catch(() => sleep(++attempts * 300));
  }
  if (runningServer(cluster)?.ready) return;
  const lastLines = existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n').slice(-3).join('\n') : '';
  throw new Error(`the embedded PostgreSQL did not start; see ${log}\n${lastLines}`);
}

/** Synchronous, so that it can run while the process exits. */
export function stopServer(cluster: Cluster): void {
  if (!runningServer(cluster)) return;
  spawnSync(
    join(cluster.bin, 'pg_ctl'),
    ['stop', '-m', 'fast', '-w', '-D', cluster.directory],
    processOptions(cluster),
  );
}
