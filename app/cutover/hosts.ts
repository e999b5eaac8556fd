// Can this host be switched?
import type { Knex } from 'knex';
import { indexBy } from '../collections/group-by';
import type { Actor } from '../history/staff-actions';
import type { StaffLog } from '../history/staff-log';
import { message, type Text } from '../messages';
import { readHostLimit } from '../registry/lpus/limits';
import type { LpuIndex } from '../registry/lpus/lpu';
import { ALL, COD, loadSwitches, sideOf, type Side, type Switches, type Target } from '../tokens/switches';
import { DIFFERENCES, OTHER_GUID, RESULTS, type Result } from './compare';
import type { Count } from './results';
import { SKIPPED } from './write-results';

/** `otherGuid` counts the tokens in which our GUID would not be the vendor's, and that are no difference. */
export type Tally = Record<Count['result'] | 'compared' | 'otherGuid', number>;

export interface Standing {
  target: Target;
  side: Side;
  tally: Tally;
}

/** With fewer, a difference in one request of fifty may well not have shown yet. */
export const ENOUGH_COMPARISONS = 100;

export function tallyOf(counts: readonly Pick<Count, 'result' | 'cause' | 'count'>[]): Tally {
  const tally = Object.fromEntries([...RESULTS, SKIPPED, 'compared', 'otherGuid'].map((name) => [name, 0])) as Tally;
  for (const { result, cause, count } of counts) {
    if (cause === OTHER_GUID || (result === 'not_compared' && cause === 'made_up')) tally.otherGuid += count;
    tally[result] += count;
    if (result !== SKIPPED && result !== 'not_compared') tally.compared += count;
  }
  return tally;
}

/** Every host that has ЛПУ or counts, then ЦОД, and then the ЛПУ that we do not know. */
export function standingsOf(
  lpus: LpuIndex,
  switches: Switches,
  counts: Pick<Count, 'target' | 'result' | 'cause' | 'count'>[],
): Standing[] {
  const byTarget = indexBy(counts, ({ target }) => [target]);
  const hosts = lpus.hosts.filter((host) => host.lpus.length > 0 || byTarget.has(String(host.id)));
  return [...hosts.map(({ id }) => String(id)), COD, ALL].map((target) => ({
    target,
    side: sideOf(switches, target),
    tally: tallyOf(byTarget.get(target) ?? []),
  }));
}

/** Why switching a target to us is a risk, by kind. Switching `all` takes along those that the vendor still answers. */
export function risksOf(
  target: Target,
  standings: Standing[],
  isKeyWrong: boolean,
): Map<Result | 'otherGuid' | 'few' | 'key', Text> {
  const moving = standings.filter((one) => one.side === 'vendor' && (target === ALL || one.target === target));
  const risks: ReturnType<typeof risksOf> = new Map();
  for (const result of [...DIFFERENCES, 'otherGuid'] as const) {
    const count = moving.reduce((sum, { tally }) => sum + tally[result], 0);
    if (count > 0) risks.set(result, message(`cutover.risk.${result}`, { count }));
  }
  const few = moving.filter((one) => one.target !== ALL && one.tally.compared < ENOUGH_COMPARISONS);
  if (few[0]) {
    const enough = ENOUGH_COMPARISONS;
    const [ofAll, ofOne] = [
      { count: few.length, enough },
      { count: few[0].tally.compared, enough },
    ];
    risks.set('few', target === ALL ? message('cutover.risk.fewOfAll', ofAll) : message('cutover.risk.few', ofOne));
  }
  if (isKeyWrong && moving.length > 0) risks.set('key', message('cutover.key.wrong'));
  return risks;
}

/** Reads a host's name, any of its ЛПУ, `cod` or `all`. */
export function readTarget(lpus: LpuIndex, text: string): Target {
  return text.trim().toLowerCase() === COD ? COD : String(readHostLimit(lpus, [text])?.[0] ?? ALL);
}

export type Switcher = (actor: Actor, lpus: LpuIndex, target: Target, side: Side) => Promise<void>;

export function createSwitcher(db: Knex, staffLog: StaffLog): Switcher {
  return (actor, lpus, target, side) =>
    db.transaction(async (trx) => {
      await trx('directory_version').forUpdate();
      const before = await loadSwitches(trx);
      const covered = target === ALL ? [ALL, ...before.keys()] : [target];
      if (target === ALL) await trx('cutover_switches').delete();
      await trx('cutover_switches').insert({ target, answered_by: side }).onConflict('target').merge();
      const from = covered.map((one) => sideOf(before, one)).find((one) => one !== side);
      if (!from) return;
      const host = lpus.hostById(Number(target));
      await staffLog.record(trx, actor, {
        action: 'cutover.switch',
        subject: `cutover:${target}`,
        subjectName: host?.name ?? target,
        changes: { answeredBy: { from, to: side } },
        lpuIds: host?.lpus.map(({ id }) => id),
      });
    });
}
