import { groupBy } from '../../../collections/group-by';
import type { Scope } from '../../../access/scope';
import type { History } from '../../../history';
import type { HistoryRow } from '../../../history/entry';
import type { PatientGuids } from '../../../history/filter';
import type { Card } from '../../../registry/cards/card';
import type { RuleContext } from '../../../registry/rules/compare';
import { kindOf, withoutKind } from '../../../registry/rules/numbers';

const RECENT = { order: 'desc', limit: 50 } as const;
const MOST_LISTED = 10;

/** The latest of some refusals that differ only in their time. */
export interface RepeatedRefusal extends HistoryRow {
  times: number;
}

/**
 * The patient's latest refusals, newest first. One for a wrong birthday, or for a number that twins share, names
 * nobody, and is found by the number that it gave. A common number is everybody's, and so is left out.
 */
export async function recentRefusals(
  history: History,
  scope: Scope,
  patient: PatientGuids,
  cards: readonly Card[],
  { common }: RuleContext,
): Promise<RepeatedRefusal[]> {
  const keys = [...new Set(cards.flatMap((card) => card.numbers))].filter((key) => !common.has(key));
  const unnamedWith = keys.map((key) => ({ kind: kindOf(key), value: withoutKind(key) }));
  const rows = [
    ...(await history.find(scope, { patient, outcome: 'refused' }, RECENT)),
    ...(await history.find(scope, { unnamedWith, outcome: 'refused' }, RECENT)),
  ];
  rows.sort((one, other) => other.at.getTime() - one.at.getTime() || other.id - one.id);
  return groupBy(rows, (row) => [row.reason, row.lpu_id, row.application_id, row.method, !row.person_guid].join())
    .flatMap(([latest, ...earlier]) => (latest ? { ...latest, times: earlier.length + 1 } : []))
    .slice(0, MOST_LISTED);
}
