import { basename } from 'node:path';
import type { Command } from 'commander';
import { checkAppSecret } from '../../db/installation';
import { appliedMigrations, isUpToDate, refuseUnknownMigrations } from '../../db/migrate';
import { closePool, createPool } from '../../db/pool';
import { serverMessage } from '../../db/sql';
import { restoreBackup } from '../backup/restore';
import { writeBackup } from '../backup/write';
import { readConfig } from '../config';
import { createKeyring } from '../crypto/keyring';
import { locateDatabase } from '../database';
import { replaceSecret } from '../embedded-postgres/data-dir';
import type { StaffEvent } from '../history/staff-actions';
import { createLogger } from '../logging/logger';
import { createServices, type Services } from '../services';
import { exitOnSignals, operator, STOP_SIGNALS, withServices } from './context';
import { printMessage } from './terminal';

/** The first signal lets the backup remove its draft and log its failure. A second one ends the process. */
function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  function abort(): void {
    exitOnSignals();
    controller.abort(new Error('it was interrupted'));
  }
  for (const signal of STOP_SIGNALS) process.removeAllListeners(signal).once(signal, abort);
  return controller.signal;
}

async function writeAndLog(services: Services, file: string, appSecret: string | undefined): Promise<void> {
  const { db, history, keyring, staffLog } = services;
  const migrations = await appliedMigrations(db.bulk);
  refuseUnknownMigrations(migrations, 'the database');
  if (migrations.length > 0) await checkAppSecret(db.bulk, keyring);

  /** A standby or a read-only role cannot write the log, and is still a good source for a backup. */
  async function log(event: StaffEvent): Promise<void> {
    if (migrations.length === 0) return;
    await staffLog
      .note(operator(), { ...event, subjectName: basename(file) })
      .catch((error: unknown) => printMessage(`The staff log could not be written: ${serverMessage(error)}`));
    // An unsealed row is safe, and the next start seals it.
    if (isUpToDate(migrations)) await history.sealer.seal().catch(() => undefined);
  }

  try {
    await writeBackup(db.bulk, file, { appSecret, signal: abortOnSignals() });
  } catch (cause) {
    const reason = serverMessage(cause);
    await log({ action: 'database.backup_failed', facts: { reason } });
    throw new Error(`the backup failed: ${reason}`, { cause });
  }
  await log({ action: 'database.backup' });
}

/** Unlike other commands it does not migrate: a backup taken before an upgrade is the way back from it. */
async function backup(file: string, { secret }: { secret: boolean }): Promise<void> {
  exitOnSignals();
  const config = readConfig(process.env);
  const database = await locateDatabase(config);
  const services = createServices(config, database.address, database.appSecret, createLogger(config.logLevel));
  // A secret that the operator set is theirs to keep. One that we generated exists nowhere but in DATA_DIR.
  const appSecret = secret && config.appSecret === undefined ? database.appSecret : undefined;
  try {
    await writeAndLog(services, file, appSecret);
  } finally {
    await services.db.close();
    database.release();
  }
  const aboutSecret = appSecret ? ' and the generated APP_SECRET' : '; restoring it needs the same APP_SECRET';
  printMessage(`Wrote ${file}. It holds patients' data${aboutSecret}.`);
}

async function restore(file: string): Promise<void> {
  exitOnSignals();
  const config = readConfig(process.env);
  const database = await locateDatabase(config);
  const db = createPool(database.address, { name: 'restore', size: 1 });
  try {
    const warnings = await restoreBackup(db, file, async (trx, manifest) => {
      const appSecret = config.appSecret ?? manifest.appSecret ?? database.appSecret;
      await checkAppSecret(trx, createKeyring(appSecret));
      if (appSecret !== database.appSecret) replaceSecret(config.dataDir, 'app-secret', appSecret);
    });
    for (const warning of warnings) printMessage(warning);
    // Opening the database also finishes whatever an upgrade does after the migrations.
    await withServices(({ staffLog }, actor) =>
      staffLog.note(actor, { action: 'database.restore', subjectName: basename(file) }),
    );
    printMessage(`Restored ${file}.`);
  } finally {
    await closePool(db);
    database.release();
  }
}

export function addBackupCommands(program: Command): void {
  program
    .command('backup')
    .description('write the whole database to a file, while it goes on serving')
    .argument('<file>')
    .option('--no-secret', 'leave the generated APP_SECRET out of the file')
    .action(backup);
  program
    .command('restore')
    .description('load a backup into a new DATA_DIR or an empty database')
    .argument('<file>')
    .action(restore);
}
