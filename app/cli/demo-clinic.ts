import { resolve } from 'node:path';
import type { Command } from 'commander';
import { LIVE_LPU, LIVE_PATIENT, openClinic, setLiveCardClosed } from '../demo/clinic';
import type { Actor } from '../history/staff-actions';
import { errorMessage } from '../messages/errors';
import type { LpuFields } from '../registry/lpus/lpu';
import type { Services } from '../services';
import { readSettings } from '../sources/settings';
import { withServices } from './context';
import { printMessage } from './terminal';

/** Returns false if the database's account may not create a second database, and the demo has to go without. */
export async function connectDemoClinic({ db, lpus, sources }: Services): Promise<boolean> {
  const actor: Actor = { source: 'service', name: 'demo' };
  if (!(await lpus.load()).find(LIVE_LPU.guid)) await lpus.save(actor, undefined, LIVE_LPU as LpuFields);
  const host = (await lpus.load()).findHost(LIVE_LPU.guid);
  if (!host) return false;
  try {
    // The embedded server may have another port at each start.
    const { url, password } = await openClinic(db.bulk, db.address);
    const before = (await sources.list()).find((report) => report.host.id === host.id);
    const { settings } = readSettings(host, { url, preset: 'softrust' }, before?.source);
    if (before) await sources.change(actor, host, settings, password);
    else await sources.sync(actor, await sources.add(actor, host, settings, password));
    return true;
  } catch (error) {
    printMessage(`The demo goes without its live host: ${errorMessage(error)}`);
    return false;
  }
}

const quoted = (text: string): string => (/^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

export function liveHostGreeting(url: string, { databaseUrl, dataDir }: Services['config']): string {
  const program = `node ${quoted(resolve(__dirname, 'main.js'))}`;
  const command = databaseUrl === undefined ? `DATA_DIR=${quoted(resolve(dataDir))} ${program}` : program;
  return [
    `\nThe host ${LIVE_LPU.host} is read live, from a second database with the vendor's tables. Get a token there:`,
    `  curl '${url}/auth/${LIVE_LPU.mcod}/token?n_pol=${LIVE_PATIENT.enp}&birthday=${LIVE_PATIENT.birthday}'`,
    'Close that card in the clinic\'s database, and the very next request is refused ("reopen-card" undoes it):',
    `  ${command} demo close-card`,
  ].join('\n');
}

export function addDemoCommands(program: Command): void {
  const group = program.command('demo').description("change the database of the demo's live host, as its clinic would");
  for (const [verb, closed] of [
    ['close', true],
    ['reopen', false],
  ] as const) {
    group
      .command(`${verb}-card`)
      .description(`${verb} the card that the demo's greeting tells about`)
      .action(() =>
        withServices(async ({ db, isDemo }) => {
          if (!(await isDemo())) throw new Error('this database is not a demo; start one with "lpu-auth serve --demo"');
          await setLiveCardClosed(db.bulk, db.address, closed);
          printMessage(
            `The card is now ${closed ? 'closed' : 'open'} in the clinic's database. Ask for its token again.`,
          );
        }),
      );
  }
}
