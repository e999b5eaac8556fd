import { groupBy } from '../../../collections/group-by';
import type { Key } from '../../../messages';
import { valuesOf, type Card } from '../../../registry/cards/card';
import type { CardValues } from '../../../registry/cards/values';
import { differences, traitsOf, type Difference, type RuleContext, type Traits } from '../../../registry/rules/compare';
import { kindOf, type NumberKind } from '../../../registry/rules/numbers';
import { numbersOf } from '../../card-numbers';

type Pair<Item> = [left: Item, right: Item];

/** A value as it is shown. `key` is what is compared, and a filler or stand-in has none. */
interface Value {
  text: string;
  key: string | undefined;
}

interface MarkedValue {
  text: string;
  mark: 'differs' | 'shared' | 'unsound' | undefined;
}

/** Two sets of cards, field by field. Numbers are masked, so only the marks tell whether they are equal. */
export interface Comparison {
  sides: Pair<Card[]>;
  rows: { label: Key; values: Pair<MarkedValue[]> }[];
  /** The ways in which the rules tell the sides apart. "The same" over any of them needs a confirmation. */
  differing: Difference[];
}

interface Row {
  label: Key;
  shown: (card: CardValues, traits: Traits) => Value[];
  isNumber?: boolean;
}

const one = (text: string | undefined, key: string | undefined): Value[] => (text ? [{ text, key }] : []);

const numberRow = (kind: NumberKind): Row => ({
  label: kind === 'document' ? 'compare.document' : `card.${kind}`,
  isNumber: true,
  shown: (card, traits) =>
    numbersOf(card)
      .filter(({ key }) => kindOf(key) === kind)
      .map(({ masked, key }) => ({ text: masked, key: traits.numbers.includes(key) ? key : undefined })),
});

const ROWS: Row[] = [
  { label: 'card.family', shown: (card, traits) => one(card.family, traits.family) },
  { label: 'card.name', shown: (card, traits) => one(card.name, traits.firstName) },
  { label: 'card.patronymic', shown: (card, traits) => one(card.patronymic, traits.patronymic) },
  {
    label: 'card.birthday',
    shown: (card, traits) => one(card.birthday.split('-').reverse().join('.'), traits.birthday),
  },
  numberRow('policy'),
  numberRow('snils'),
  numberRow('document'),
];

function marked(own: Value[], theirs: Value[], { isNumber }: Row): MarkedValue[] {
  const known = theirs.flatMap(({ key }) => key ?? []);
  function markOf({ key }: Value): MarkedValue['mark'] {
    if (key === undefined) return 'unsound';
    if (known.includes(key)) return isNumber ? 'shared' : undefined;
    return known.length > 0 ? 'differs' : undefined;
  }
  return groupBy(own, ({ key, text }) => key ?? text).flatMap(([value]) =>
    value ? { text: value.text, mark: markOf(value) } : [],
  );
}

export function compare(left: Card[], right: Card[], context: RuleContext): Comparison {
  const withTraits = (cards: Card[]): [Card, Traits][] => cards.map((card) => [card, traitsOf(card, context)]);
  const [ours, theirs] = [withTraits(left), withTraits(right)];
  const rows = ROWS.map((row): Comparison['rows'][number] => {
    const valuesOn = (side: [Card, Traits][]): Value[] =>
      side.flatMap(([card, traits]) => row.shown(valuesOf(card), traits));
    const [onLeft, onRight] = [valuesOn(ours), valuesOn(theirs)];
    return { label: row.label, values: [marked(onLeft, onRight, row), marked(onRight, onLeft, row)] };
  });
  const ways = ours.flatMap(([, traits]) => theirs.flatMap(([, other]) => differences(traits, other)));
  return {
    sides: [left, right],
    rows: rows.filter(({ values }) => values.flat().length > 0),
    differing: [...new Set(ways)],
  };
}
