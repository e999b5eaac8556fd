import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { cleanUp } from '../support/cleanup';
import { scratchFolder } from '../support/files';
import { auditScenario, exportScenario, pagesScenario } from './history';
import { importScenario, memoryScenario, repeatedImportScenario } from './import';
import { peopleScenario, upgradeScenario } from './people';
import { pushScenario } from './push';
import { hostsScenario, liveScenario, sweepScenario } from './sources';
import { cutoverScenario, growthScenario, methodsScenario, rateScenario, soakScenario } from './tokens';

const SCENARIOS = {
  rate: rateScenario,
  cutover: cutoverScenario,
  methods: methodsScenario,
  growth: growthScenario,
  soak: soakScenario,
  pages: pagesScenario,
  audit: auditScenario,
  export: exportScenario,
  import: importScenario,
  'import-rounds': repeatedImportScenario,
  memory: memoryScenario,
  push: pushScenario,
  people: peopleScenario,
  upgrade: upgradeScenario,
  live: liveScenario,
  sweep: sweepScenario,
  hosts: hostsScenario,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    cards: { type: 'string', default: '1000000' },
    rows: { type: 'string', default: '10000000' },
    seconds: { type: 'string', default: '8' },
    rounds: { type: 'string', default: '5' },
    minutes: { type: 'string', default: '10' },
    // A folder in which the generated databases are kept for the next run.
    keep: { type: 'string' },
    // A built checkout of another release, for `rate`, `import`, `push` and `upgrade`.
    baseline: { type: 'string' },
  },
});

async function main() {
  const names = positionals.length > 0 ? positionals : ['rate', 'methods'];
  const unknown = names.find((name) => !(name in SCENARIOS));
  if (unknown) throw new Error(`there is no scenario "${unknown}"; choose among ${Object.keys(SCENARIOS).join(', ')}`);
  const { keep, baseline, ...numbers } = values;
  const options = Object.fromEntries(Object.entries(numbers).map(([name, value]) => [name, Number(value)]));
  console.log(`${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`);
  const folder = keep ?? scratchFolder();
  for (const name of names) await SCENARIOS[name]({ ...options, folder, baseline });
}

process.once('SIGINT', () => void cleanUp().finally(() => process.exit(130)));
main()
  .catch((error) => {
    console.error(error);
    process.exitCode = 1;
  })
  .finally(cleanUp);
