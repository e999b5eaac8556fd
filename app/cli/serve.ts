import type { Command } from 'commander';
import { startDemoVendor } from '../demo/vendor';
import { serve, type Opened } from '../lifecycle';
import { signingKey } from '../tokens/keys/key';
import { openFromEnvironment, STOP_SIGNALS } from './context';
import { demoGreeting, loadDemo } from './demo';
import { connectDemoClinic, liveHostGreeting } from './demo-clinic';
import { tryDemoVendor } from './demo-vendor';
import { print, printMessage } from './terminal';

/** In-flight requests get ten seconds. Past this, a database that hangs is not waited for. */
const STOP_WITHIN_MS = 20_000;
const SHORTEST_SAFE_SECRET_BYTES = 32;

function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    // A terminal and npm both pass on one Ctrl-C, so a repeated signal must not cut the shutdown short.
    for (const signal of STOP_SIGNALS) process.removeAllListeners(signal).on(signal, () => resolve());
  });
}

async function warnAboutSettings(
  { services: { config, isDemo, logger, tokens } }: Opened,
  demo: boolean,
): Promise<void> {
  if (!demo && (await isDemo())) {
    logger.warn('this database holds demo data, whose GUIDs are public; for real use choose another DATA_DIR');
  }
  if (config.jwtSecret === undefined) return;
  const setting = process.env.JWT_SECRET ? 'JWT_SECRET' : 'JWT_SECRET_BASE64';
  if (config.jwtSecret.length < SHORTEST_SAFE_SECRET_BYTES) {
    logger.warn(`${setting} is shorter than ${SHORTEST_SAFE_SECRET_BYTES} bytes`);
  }
  if (!signingKey(await tokens.keys.list(), Date.now())?.fingerprint) {
    logger.warn(`${setting} no longer signs, because its key was rotated or withdrawn`);
  }
}

async function run({ demo = false, vendor = false }: { demo?: boolean; vendor?: boolean }): Promise<void> {
  if (vendor && !demo) throw new Error('--vendor goes with --demo; for a real vendor set VENDOR_URL');
  const demoVendor = vendor ? await startDemoVendor() : undefined;
  if (demoVendor) process.env.VENDOR_URL = demoVendor.url;
  const opened = await openFromEnvironment();
  const { services, database } = opened;
  if (database.notice) printMessage(database.notice);
  const logins = demo ? await loadDemo(services) : undefined;
  const hasLiveHost = demo && (await connectDemoClinic(services));
  const setupSecret = await services.users.openSetup();
  const { url, stop } = await serve(opened);
  const stopped = stopSignal();
  const vendorGreeting = demoVendor && (await tryDemoVendor(services, demoVendor, url));

  print(`lpu-auth is listening on ${url}`);
  if (logins) print(demoGreeting(url, logins) + (hasLiveHost ? `\n${liveHostGreeting(url, services.config)}` : ''));
  if (vendorGreeting) print(vendorGreeting);
  if (setupSecret)
    print(`There is no user yet. Create the first administrator at ${url}/admin/setup?token=${setupSecret}`);
  await warnAboutSettings(opened, demo);

  await stopped;
  services.logger.info('stopping');
  setTimeout(() => process.exit(1), STOP_WITHIN_MS).unref();
  await stop();
  await opened.close();
  process.exit(0);
}

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('migrate, then serve tokens and the console')
    .option('--demo', 'first load invented data; refuses a database that holds other data')
    .option('--vendor', "with --demo, stand in front of an invented vendor's service")
    .action(run);
}
