// What taking a host's rows would do to the patient whose card they are about. All of it is pure.
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../../registry/cards/card';
import { combine, type Statement } from '../../registry/cards/statements';
import type { CardValues } from '../../registry/cards/values';
import { traitsOf, type RuleContext } from '../../registry/rules/compare';
import { kindOf, type NumberKey } from '../../registry/rules/numbers';
import { applyRow, hostFieldsOf, type Written } from '../../registry/rules/writers';
import type { CheckedCard } from '../reading/mapper';

/** Each is everyday work on one card. On many at once it is more likely a fault, and is held. */
export const HARMS = ['absent', 'otherHuman', 'noNumbers', 'birthday'] as const;
export type Harm = (typeof HARMS)[number];

export interface Effect {
  /** The rows are about no card that we have. */
  isNew: boolean;
  harm?: { kind: Harm; card: Guid; atHost: CardValues };
  /** The card is the same patient's, and gets no more tokens. */
  closes?: Pick<Card, 'guid' | 'closed' | 'died'>;
}

/** `held`: the card that the rows' key stands for. `named`: the one that they name, if it is this host's to write. */
export interface OurCards {
  held: Card | undefined;
  named: Card | undefined;
}

function lossIn(card: Card, { values }: Written, statement: Statement, context: RuleContext): Harm | undefined {
  const [before, after] = [traitsOf(card, context), traitsOf(values, context)];
  const losesAll = (counts: (number: NumberKey) => boolean): boolean =>
    before.numbers.some(counts) && !after.numbers.some(counts);
  // Most requests come with a policy. A query that no longer asks for one, though, was changed on purpose.
  const losesPolicies = hostFieldsOf(statement).includes('policy') && losesAll((key) => kindOf(key) === 'policy');
  if (losesPolicies || losesAll(() => true)) return 'noNumbers';
  return before.birthday !== undefined && before.birthday !== after.birthday ? 'birthday' : undefined;
}

export function effectOf(
  { records, mkab, partial }: CheckedCard,
  { held, named }: OurCards,
  sourceId: number,
  context: RuleContext,
): Effect {
  const card = named ?? held;
  if (!card || (!partial && records.length === 0)) return { isNew: !card };
  const statement = partial ?? combine(records.map((record) => record.statement));
  const writtenOn = (one: Card): Written => applyRow(one, statement, context, { sourceId });
  const harming = (kind: Harm, { guid }: Card, { values }: Written): Effect => ({
    isNew: false,
    harm: { kind, card: guid, atHost: values.stated },
  });

  // The key has passed to another card, so the one that it stood for is gone, and nobody else's.
  const displaced = held && mkab && held.guid !== mkab && writtenOn(held);
  if (displaced && displaced.rewritten) return harming('absent', held, displaced);

  const written = writtenOn(card);
  if (written.rewritten) return harming('otherHuman', card, written);
  // Of a rejected row only a closing is taken.
  if (partial && records.length === 0) return { isNew: false };
  const { closed, died } = written.values;
  if (closed || died) return { isNew: false, closes: { guid: card.guid, closed, died } };
  const loss = partial ? undefined : lossIn(card, written, statement, context);
  return loss ? harming(loss, card, written) : { isNew: false };
}
