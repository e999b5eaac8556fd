import type { Day } from '../../identifiers/date';
import type { Name } from '../../identifiers/name';
import { isSoundNumber, isValidEnp, isValidSnils, type NumberKey } from './numbers';
import { foldFirstName, isStandInBirthday, isStandInName } from './stand-ins';

/** Whom a card is about, in normalised values. */
export interface Identity {
  birthday: Day;
  family: Name | null;
  name: Name | null;
  patronymic: Name | null;
  numbers: readonly NumberKey[];
}

/** What the rules need to know besides the cards. */
export interface RuleContext {
  /** As `YYYY-MM-DD`, in the service's time zone. */
  today: string;
  /** The numbers that stand on so many cards that they are nobody's own. */
  common: ReadonlySet<NumberKey>;
}

/** The sound values of an identity. Fillers and stand-ins are left out, so they neither link nor tell apart. */
export interface Traits {
  birthday: Day | undefined;
  firstName: string | undefined;
  family: Name | undefined;
  patronymic: Name | undefined;
  numbers: NumberKey[];
  /** Of `numbers`, those that tell people apart. One with a wrong check digit can only link. */
  snils: NumberKey[];
  enp: NumberKey[];
}

/** A card or row beside its traits, which are worked out once and compared many times. */
export type Compared<Item> = Item & { traits: Traits };

export function traitsOf(identity: Identity, { today, common }: RuleContext): Traits {
  const sound = (name: Name | null): Name | undefined => (name === null || isStandInName(name) ? undefined : name);
  const name = sound(identity.name);
  const numbers = identity.numbers.filter((number) => isSoundNumber(number, common));
  return {
    birthday: isStandInBirthday(identity.birthday, today) ? undefined : identity.birthday,
    firstName: name && foldFirstName(name),
    family: sound(identity.family),
    patronymic: sound(identity.patronymic),
    numbers,
    snils: numbers.filter(isValidSnils),
    enp: numbers.filter(isValidEnp),
  };
}

/** Equal for two cards that no rule can tell apart. */
export function traitsKey({ birthday, firstName, family, patronymic, numbers }: Traits): string {
  return [birthday, firstName, family, patronymic, ...numbers].join(' ');
}

export function overlap<Item>(one: readonly Item[], other: readonly Item[]): boolean {
  return one.some((item) => other.includes(item));
}

const unequal = (one?: string, other?: string): boolean => one !== undefined && other !== undefined && one !== other;
const disjoint = (one: string[], other: string[]): boolean =>
  one.length > 0 && other.length > 0 && !overlap(one, other);

/** The five ways in which two cards can differ. Each counts only if both cards have a sound value. */
const DIFFERS_IN = {
  birthday: (one, other) => unequal(one.birthday, other.birthday),
  firstName: (one, other) => unequal(one.firstName, other.firstName),
  snils: (one, other) => disjoint(one.snils, other.snils),
  enp: (one, other) => disjoint(one.enp, other.enp),
  familyAndPatronymic: (one, other) => unequal(one.family, other.family) && unequal(one.patronymic, other.patronymic),
} satisfies Record<string, (one: Traits, other: Traits) => boolean>;

export type Difference = keyof typeof DIFFERS_IN;
const DIFFERENCES = Object.keys(DIFFERS_IN) as Difference[];

export function differences(one: Traits, other: Traits): Difference[] {
  return DIFFERENCES.filter((way) => DIFFERS_IN[way](one, other));
}

/** Two differences; or, for cards with too little on them to differ twice, no sign at all of being one human's. */
export function conflict(one: Traits, other: Traits): boolean {
  return (
    differences(one, other).length >= 2 ||
    (DIFFERS_IN.birthday(one, other) && unequal(one.family, other.family) && !overlap(one.numbers, other.numbers))
  );
}

export function inConflict(one: Identity, other: Identity, context: RuleContext): boolean {
  return conflict(traitsOf(one, context), traitsOf(other, context));
}

/**
 * Values that have been mended one at a time may add up to a conflict with what a card once said. It is still the same
 * human's if it has the first name with a number or with the family name and birthday, or the СНИЛС with the birthday.
 */
export function resembles(one: Traits, other: Traits): boolean {
  const same = (trait: 'birthday' | 'firstName' | 'family'): boolean => !!one[trait] && one[trait] === other[trait];
  return (
    (same('firstName') && (overlap(one.numbers, other.numbers) || (same('family') && same('birthday')))) ||
    (same('birthday') && overlap(one.snils, other.snils))
  );
}

/** The two conflict, and mended values do not explain it. */
export function areStrangers(one: Identity, other: Identity, context: RuleContext): boolean {
  const traits = [traitsOf(one, context), traitsOf(other, context)] as const;
  return conflict(...traits) && !resembles(...traits);
}

/**
 * Tells whether a card is about the patient whom a clerk once saw on it. If it has been rewritten into another human
 * meanwhile, that it does not conflict is too little: namesakes need not.
 */
export function isStillAbout(card: Identity, seen: Identity, wasRewritten: boolean, context: RuleContext): boolean {
  if (!wasRewritten) return !areStrangers(card, seen, context);
  const traits = [traitsOf(card, context), traitsOf(seen, context)] as const;
  return !conflict(...traits) && (resembles(...traits) || overlap(card.numbers, seen.numbers));
}

/** The same sound birthday and first name, and no difference but the ЕНП, which a person may have had replaced. */
export function alike(one: Traits, other: Traits): boolean {
  return (
    one.birthday !== undefined &&
    one.birthday === other.birthday &&
    one.firstName !== undefined &&
    one.firstName === other.firstName &&
    differences(one, other).every((way) => way === 'enp')
  );
}

export function agree(one: Traits, other: Traits): boolean {
  return alike(one, other) && overlap(one.numbers, other.numbers);
}

/** Comparing every pair is quadratic. No human has this many different cards, so more are never taken for one. */
export const MOST_CARDS_COMPARED = 200;

/** One card for each set of traits. */
export function distinctByTraits<Item extends { traits: Traits }>(cards: readonly Item[]): readonly Item[] {
  return cards.length <= 2 ? cards : [...new Map(cards.map((card) => [traitsKey(card.traits), card])).values()];
}

/** The first two of the cards that conflict, leaving out the pairs that are `excused`. */
export function findConflict<Item extends { traits: Traits }>(
  cards: readonly Item[],
  excused: (one: Item, other: Item) => boolean = () => false,
): [Item, Item] | undefined {
  const distinct = distinctByTraits(cards);
  const compared = distinct.slice(0, MOST_CARDS_COMPARED);
  for (const [place, one] of compared.entries()) {
    const other = compared.find((card, at) => at > place && conflict(one.traits, card.traits) && !excused(one, card));
    if (other) return [one, other];
  }
  const [first, oneTooMany] = [distinct[0], distinct[MOST_CARDS_COMPARED]];
  return first && oneTooMany && [first, oneTooMany];
}
