import { chownSync, existsSync, lstatSync, mkdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateSecret } from '../crypto/secrets';
import { findBinaries, SYSTEM_DIRECTORY } from './binaries';
import { runProgram, type Cluster } from './cluster';
import { makeTraversableDirectory } from './data-dir';
import { accountFor, canReach, type Account } from './processes';

/** Part of the stored format: another major version cannot open these files. */
const MAJOR_VERSION = '17';
export const SUPERUSER = 'lpu_auth';

/** Written to postgresql.conf once, where an operator can change them. Sized for a few million cards. */
const TUNING = ['shared_buffers=512MB', 'max_wal_size=4GB', 'checkpoint_timeout=15min', 'random_page_cost=1.1'];

function changeOwner({ uid, gid }: Account, path: string): void {
  if (uid !== undefined && gid !== undefined) chownSync(path, uid, gid);
}

/** Builds beside the final place and then renames, so that an interrupted first start leaves no half-made cluster. */
async function initialise(cluster: Cluster, password: string): Promise<void> {
  const draft = { ...cluster, directory: `${cluster.directory}.new-${generateSecret(4)}` };
  const passwordFile = `${draft.directory}.password`;
  try {
    mkdirSync(draft.directory, { mode: 0o700 });
    writeFileSync(passwordFile, password, { mode: 0o600 });
    for (const path of [draft.directory, passwordFile]) changeOwner(cluster.account, path);
    await runProgram(draft, 'initdb', [
      `--username=${SUPERUSER}`,
      '--auth=scram-sha-256',
      `--pwfile=${passwordFile}`,
      '--encoding=UTF8',
      '--locale=C',
      ...TUNING.flatMap((setting) => ['-c', setting]),
    ]);
    renameSync(draft.directory, cluster.directory);
  } finally {
    for (const path of [draft.directory, passwordFile]) rmSync(path, { recursive: true, force: true });
  }
}

function checkOpenable({ directory, account }: Cluster): void {
  const version = readFileSync(join(directory, 'PG_VERSION'), 'utf8').trim();
  if (version !== MAJOR_VERSION) {
    throw new Error(`${directory} holds PostgreSQL ${version} data, and the embedded server is ${MAJOR_VERSION}`);
  }
  if (!canReach(account, directory)) {
    throw new Error(`PostgreSQL runs as user ${account.uid ?? ''}, who must own ${directory} and be able to reach it`);
  }
}

/** Finds DATA_DIR's cluster, creating it at the first start. The notice names anything kept outside DATA_DIR. */
export async function findCluster(dataDir: string, password: string): Promise<Cluster & { notice?: string }> {
  const entry = join(realpathSync(dataDir), 'postgres');
  const account = accountFor(entry);
  const { bin, copied } = findBinaries(account, dataDir);

  if (!lstatSync(entry, { throwIfNoEntry: false })) {
    if (canReach(account, dataDir)) {
      await initialise({ directory: entry, bin, account }, password);
    } else {
      makeTraversableDirectory(SYSTEM_DIRECTORY);
      const directory = join(SYSTEM_DIRECTORY, `cluster-${generateSecret(6)}`);
      await initialise({ directory, bin, account }, password);
      symlinkSync(directory, entry);
    }
  }
  if (!existsSync(entry)) throw new Error(`${entry} links to ${readlinkSync(entry)}, which is missing`);

  const cluster = { directory: realpathSync(entry), bin, account };
  checkOpenable(cluster);
  const places = [
    ...(cluster.directory === entry ? [] : [`its data are in ${cluster.directory}, linked from ${entry}`]),
    ...(copied ? [`it runs from a copy in ${bin}`] : []),
  ];
  const why = account.uid === undefined ? '' : ' runs unprivileged and cannot enter a private directory';
  return places.length > 0 ? { ...cluster, notice: `PostgreSQL${why}: ${places.join('; ')}.` } : cluster;
}
