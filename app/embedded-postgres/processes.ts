import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { errorCode } from '../messages/errors';

/** The account that runs PostgreSQL. Empty means our own; it is set only under root, which PostgreSQL refuses. */
export interface Account {
  uid?: number;
  gid?: number;
}

const NOBODY = { uid: 65_534, gid: 65_534 };

export function accountFor(cluster: string): Account {
  if (process.getuid?.() !== 0) return {};
  const owner = statSync(cluster, { throwIfNoEntry: false });
  return owner && owner.uid !== 0 ? { uid: owner.uid, gid: owner.gid } : NOBODY;
}

/** Asks the system, as that account, so that access lists and mount options count too. */
export function canReach(account: Account, path: string): boolean {
  if (account.uid === undefined) return true;
  return spawnSync('/bin/sh', ['-c', 'test -x "$0"', path], { ...account, cwd: '/' }).status === 0;
}

/** Where there is a /proc, a zombie does not count, nor does another program that was later given the same id. */
export function isRunning(pid: number, program = ''): boolean {
  try {
    if (!existsSync('/proc/self')) return process.kill(pid, 0);
    const [, name = '', state] = /\((.*)\) (\w)/s.exec(readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? [];
    return state !== 'Z' && name.startsWith(program);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}
