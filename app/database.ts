import { addressOf, type DatabaseAddress } from '../db/address';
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
  /** Something that the operator should know about where the data are. */
  notice?: string;
  /** Starts the embedded server again if it has died. */
  keepRunning: () => Promise<unknown>;
  release: () => void;
}

/** The one place that tells an external database from the embedded one. */
export async function locateDatabase({ databaseUrl, dataDir, appSecret }: DatabaseSettings): Promise<Database> {
  if (databaseUrl !== undefined && appSecret !== undefined) {
    return {
      address: addressOf(databaseUrl),
      appSecret,
      keepRunning: () => Promise.resolve(),
      release: () => undefined,
    };
  }
  const embedded = await openEmbedded(dataDir);
  return { ...embedded, appSecret: appSecret ?? storedSecret(dataDir, 'app-secret') };
}
