import { message, type Text } from '../../messages';
import { loadRuleContext } from '../../registry/cards/queries';
import type { Card } from '../../registry/cards/card';
import type { Remark } from '../../registry/cards/checks';
import { kindOf } from '../../registry/rules/numbers';
import type { Copy } from '../copy/writing';
import { LARGE_SAMPLE } from '../holds/extent';
import { cardsIn, drawSample } from '../holds/sample';
import { ANY_DAY, isOrdinaryDay, onDays } from '../reading/conditions';
import { unlessValueRefused } from '../reading/refused-values';

/** An old clinic may have closed most of its cards, but not nine in ten. */
const LEAST_OPEN_SHARE = 0.1;
const MOST_ROWS = 1000;

const isOfPolicy = ({ field = '' }: Remark): boolean => ['s_pol', 'n_pol', 'enp', 'policy'].includes(field);

/** True if the source's cards serve hardly anyone: they are none, nearly all closed, or mostly not to be found. */
export async function isUnserved(copy: Copy): Promise<boolean> {
  const { keys } = await drawSample(copy, LARGE_SAMPLE);
  const cards = await cardsIn(copy, keys);
  const { common } = await loadRuleContext(copy.db, copy.clock.dayOf(new Date()));
  // Most requests come with a policy.
  const badPolicies = new Set(keys.flatMap(({ card, problems }) => (problems?.some(isOfPolicy) ? card : [])));
  const lacksPolicy = ({ guid, numbers }: Card): boolean =>
    badPolicies.has(guid) && !numbers.map(kindOf).includes('policy');
  const canBeFound = ({ statedPerson, birthday, numbers }: Card): boolean =>
    statedPerson !== null || (isOrdinaryDay(birthday) && numbers.some((number) => !common.has(number)));
  const open = cards.filter(({ closed, died }) => !closed && !died);
  return (
    open.length <= cards.length * LEAST_OPEN_SHARE ||
    open.filter((card) => canBeFound(card) && !lacksPolicy(card)).length < open.length / 2
  );
}

/** If the query works the birthday out, one row for which it cannot fails every search, and no request can be refused. */
export function searchErrorOf({ reader }: Copy): Promise<Text | undefined> {
  const search = reader.search('birthday', onDays([ANY_DAY]), MOST_ROWS).then(() => undefined);
  return unlessValueRefused<Text | undefined>(search, () => message('sources.cannotSearch'));
}
