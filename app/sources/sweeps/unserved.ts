import { loadRuleContext } from '../../registry/cards/queries';
import type { Card } from '../../registry/cards/card';
import type { Copy } from '../copy/writing';
import { LARGE_SAMPLE } from '../holds/extent';
import { cardsIn, drawSample } from '../holds/sample';
import { isOrdinaryDay } from '../reading/conditions';

/** An old clinic may have closed most of its cards, but not nine in ten. */
const LEAST_OPEN_SHARE = 0.1;

/** True if the source's cards serve hardly anyone: they are none, nearly all closed, or mostly not to be found. */
export async function isUnserved(copy: Copy): Promise<boolean> {
  const cards = await cardsIn(copy, (await drawSample(copy, LARGE_SAMPLE)).keys);
  const { common } = await loadRuleContext(copy.db, copy.clock.dayOf(new Date()));
  const canBeFound = ({ statedPerson, birthday, numbers }: Card): boolean =>
    statedPerson !== null || (isOrdinaryDay(birthday) && numbers.some((number) => !common.has(number)));
  const open = cards.filter(({ closed, died }) => !closed && !died);
  return open.length <= cards.length * LEAST_OPEN_SHARE || open.filter(canBeFound).length < open.length / 2;
}
