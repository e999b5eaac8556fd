import type { Response } from 'express';
import { indexBy } from '../../../collections/group-by';
import { DIFFERENCES, RESULTS } from '../../../cutover/compare';
import { risksOf, tallyOf, type Standing, type Tally } from '../../../cutover/hosts';
import type { Count, UnknownCallerRow } from '../../../cutover/results';
import type { Text } from '../../../messages';
import type { Services } from '../../../services';
import { firstOfLastDays } from '../../../time/clock';
import { ALL, type Target } from '../../../tokens/switches';
import { chartOf, type Chart } from '../../chart';
import { found } from '../../page';
import { defineView } from '../../view';
import { PERIODS } from '../overview';
import { shownFormats, type ShownFormats } from './formats';
import { causeInWords, shareInWords, targetName } from './wording';

type Risks = Map<string, Text>;

const LISTED = 50;

const renderSummary = defineView<{
  vendor: string | undefined;
  days: string;
  periods: readonly string[];
  from: string;
  /** The one host that the page is narrowed to. */
  chosen: { target: Target; name: string } | undefined;
  results: typeof RESULTS;
  share: typeof shareInWords;
  total: Tally;
  chart: Chart;
  hosts: (Standing & { name: string; risks: Risks })[];
  risksOfAll: Risks;
  causes: (Pick<Count, 'result' | 'cause' | 'vendor_refusal' | 'count'> & { text: string })[];
  unknownLpus: UnknownCallerRow[];
  /** `namesake` is our application with the name that the vendor's tokens give it. */
  unknownApplications: (UnknownCallerRow & { namesake: { id: number; name: string } | undefined })[];
  formats: ShownFormats;
}>('cutover/index');

/** The chart's two colours stand for the same answer and for a different one. */
async function chartFor(
  { clock, cutover }: Services,
  days: number,
  filter: { from: string; target?: Target },
): Promise<Chart> {
  const byDay = indexBy(await cutover.results.counts(['day', 'result', 'cause'], filter), ({ day }) => [day]);
  return chartOf(
    Array.from({ length: days }, (_, at) => {
      const day = clock.dayOf(clock.startOf(filter.from, at));
      const { same, compared, different_patient } = tallyOf(byDay.get(day) ?? []);
      return {
        day,
        label: `${day.slice(8)}.${day.slice(5, 7)}`,
        issued: same,
        refused: compared - same,
        isUrgent: different_patient > 0,
      };
    }),
  );
}

export async function renderCutover(
  response: Response,
  services: Services,
  days: string,
  target: Target | undefined,
): Promise<void> {
  const { t } = response.locals;
  const { applications, config, cutover } = services;
  const from = firstOfLastDays(services.clock, Number(days));
  const [lpus, standings, formats] = [
    await services.lpus.load(),
    await cutover.standings(from),
    await shownFormats(services),
  ];
  if (target !== undefined) found(standings.find((one) => one.target === target));
  const risks = (one: Target): Risks => risksOf(one, standings, formats.key === 'wrong');
  const causes = await cutover.results.counts(['result', 'cause', 'vendor_refusal'], { from, target });
  const unknown = await cutover.results.unknownCallers();
  const ours = (await applications.list()).filter(({ isDefault }) => !isDefault).map(({ id, name }) => ({ id, name }));

  renderSummary(response, 'menu.cutover', {
    vendor: config.vendorUrl?.href,
    days,
    periods: PERIODS,
    from,
    chosen: target === undefined ? undefined : { target, name: targetName(t, lpus, target) },
    results: RESULTS,
    share: shareInWords,
    total: tallyOf(causes),
    chart: await chartFor(services, Number(days), { from, target }),
    hosts: standings
      .filter((one) => target === undefined || one.target === target)
      .map((one) => ({ ...one, name: targetName(t, lpus, one.target), risks: risks(one.target) })),
    risksOfAll: risks(ALL),
    causes: [...DIFFERENCES, 'not_compared', 'same']
      .flatMap((result) => causes.filter((one) => one.result === result && one.cause !== '').slice(0, LISTED))
      .map((one) => ({ ...one, text: causeInWords(t, one) })),
    unknownLpus: unknown.filter(({ kind, code }) => kind === 'lpu' && !lpus.find(code)).slice(0, LISTED),
    unknownApplications: unknown
      .filter(({ kind }) => kind === 'application')
      .slice(0, LISTED)
      .map((one) => ({ ...one, namesake: ours.find(({ name }) => name.toLowerCase() === one.name?.toLowerCase()) })),
    formats,
  });
}
