import type { Scope } from '../../access/scope';
import type { History } from '../../history';
import type { HistoryRow } from '../../history/entry';
import type { PatientGuids } from '../../history/filter';
import type { Card } from '../../registry/card';
import type { RuleContext } from '../../registry/rules/compare';
import { kindOf, withoutKind } from '../../registry/rules/numbers';

const RECENT = { order: 'desc', limit: 10 } as const;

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
): Promise<HistoryRow[]> {
  const keys = [...new Set(cards.flatMap((card) => card.identity.numbers))].filter((key) => !common.has(key));
  const unnamedWith = keys.map((key) => ({ kind: kindOf(key), value: withoutKind(key) }));
  const rows = [
    ...(await history.find(scope, { patient, outcome: 'refused' }, RECENT)),
    ...(await history.find(scope, { unnamedWith, outcome: 'refused' }, RECENT)),
  ];
  return rows.sort((one, other) => other.at.getTime() - one.at.getTime() || other.id - one.id).slice(0, RECENT.limit);
}
