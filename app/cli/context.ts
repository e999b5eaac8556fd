import { constants, userInfo } from 'node:os';
import { readConfig } from '../config';
import type { Actor } from '../history/staff-actions';
import { open, type Opened } from '../lifecycle';
import { createLogger } from '../logging/logger';
import type { Services } from '../services';

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function operator(): Actor {
  try {
    return { source: 'cli', name: process.env.SUDO_USER ?? userInfo().username };
  } catch {
    // Containers often run as an id that has no name.
    return { source: 'cli', name: `uid ${process.getuid?.() ?? '?'}` };
  }
}

/** A signal would end the process without its exit handlers, one of which stops the embedded database. */
export function exitOnSignals(): void {
  for (const signal of STOP_SIGNALS) process.once(signal, () => process.exit(128 + constants.signals[signal]));
}

export function openFromEnvironment(): Promise<Opened> {
  exitOnSignals();
  const config = readConfig(process.env);
  return open(config, createLogger(config.logLevel));
}

/** Runs a command on the open services. What it wrote to the staff log is sealed before it leaves. */
export async function withServices(
  work: (services: Services, actor: Actor, opened: Opened) => Promise<void>,
): Promise<void> {
  const opened = await openFromEnvironment();
  try {
    await work(opened.services, operator(), opened);
  } finally {
    // The command's own outcome matters more: unsealed rows are safe, and the next start seals them.
    await opened.services.history.sealer.seal().catch(() => undefined);
    await opened.close();
  }
}
