import { addressOf, type DatabaseAddress } from '../db/address';
import { checkServer } from '../db/check-server';
import { openEmbedded } from './embedded-postgres';
import { storedSecret } from './embedded-postgres/data-dir';

export interface DatabaseSettings {
  databaseUrl: string | undefined;
  dataDir: string;
  appSecret: string | undefined;
}

export interface Database {
  address: DatabaseAddress;
  /** `APP_SECRET`, or the one generated for the embedded database. */
  appSecret: string;
  /** What the operator should know about where the data are, or how they are reached. */
  notice?: string;
  /** Starts the embedded server again if it has died. */
  keepRunning: () => Promise<unknown>;
  release: () => void;
}

/** Checks the external database, or starts the embedded one. No other code needs to know which it is. */
export async function locateDatabase({ databaseUrl, dataDir, appSecret }: DatabaseSettings): Promise<Database> {
  if (databaseUrl !== undefined && appSecret !== undefined) {
    const address = addressOf(databaseUrl);
    const warnings = await checkServer(address);
    return {
      address,
      appSecret,
      notice: warnings.join('\n') || undefined,
      keepRunning: () => Promise.resolve(),
      release: () => undefined,
    };
  }
  const embedded = await openEmbedded(dataDir);
  return { ...embedded, appSecret: appSecret ?? storedSecret(dataDir, 'app-secret') };
}
