import { basename } from 'node:path';
import type { Command } from 'commander';
import { restoreBackup } from '../backup/restore';
import { writeBackup } from '../backup/write';
import { replaceSecret } from '../embedded-postgres/data-dir';
import { checkAppSecret } from '../../db/installation';
import { locateDatabase } from '../database';
import { createPool } from '../../db/pool';
import { readConfig } from '../config';
import { createKeyring } from '../crypto/keyring';
import { exitOnSignals, withServices } from './context';
import { printMessage } from './terminal';

function backup(file: string, { secret }: { secret: boolean }): Promise<void> {
  return withServices(async ({ config, db, history, staffLog }, actor, { database }) => {
    // A secret that the operator set is theirs to keep. One that we generated exists nowhere but in DATA_DIR.
    const appSecret = secret && config.appSecret === undefined ? database.appSecret : undefined;
    await staffLog.note(actor, { action: 'database.backup', subjectName: basename(file) });
    await history.sealer.seal();
    await writeBackup(db.bulk, file, appSecret);
    printMessage(
      `Wrote ${file}. It holds patients' data${appSecret ? ' and the generated APP_SECRET' : '; restoring it needs the same APP_SECRET'}.`,
    );
  });
}

async function restore(file: string): Promise<void> {
  exitOnSignals();
  const config = readConfig(process.env);
  const database = await locateDatabase(config);
  const db = createPool(database.address, { name: 'restore', size: 1 });
  try {
    await restoreBackup(db, file, async (trx, manifest) => {
      const appSecret = config.appSecret ?? manifest.appSecret ?? database.appSecret;
      await checkAppSecret(trx, createKeyring(appSecret));
      if (appSecret !== database.appSecret) replaceSecret(config.dataDir, 'app-secret', appSecret);
    });
    await withServices(({ staffLog }, actor) =>
      staffLog.note(actor, { action: 'database.restore', subjectName: basename(file) }),
    );
    printMessage(`Restored ${file}.`);
  } finally {
    await db.destroy();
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
