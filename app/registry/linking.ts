import type { Card, CardKeys } from './card';

export type Identifiers = Pick<CardKeys, 'policy_key' | 'enp_key' | 'snils_key' | 'document_key'>;

/** Finds whose a new card is, among the cards of people with its birthday and first name. */
export interface Namesakes<Known> {
  add(card: Known): void;
  /** The known cards that share an identifier with this one. */
  sharing(card: Identifiers): Known[];
  /** The one person who has its СНИЛС, policy or document and no other СНИЛС; with none or several, `undefined`. */
  personOf(card: Identifiers): string | undefined;
}

function identifiersOf({ policy_key, enp_key, snils_key, document_key }: Identifiers): string[] {
  const labelled = [
    policy_key && `p${policy_key}`,
    enp_key && `p${enp_key}`,
    snils_key && `s${snils_key}`,
    document_key && `d${document_key}`,
  ];
  return labelled.filter((identifier) => identifier !== null);
}

function append<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

export function createNamesakes<Known extends Identifiers & { person: string }>(): Namesakes<Known> {
  const holders = new Map<string, Known[]>();
  const snilsOf = new Map<string, string[]>();
  const sharing = (card: Identifiers): Known[] =>
    identifiersOf(card).flatMap((identifier) => holders.get(identifier) ?? []);

  return {
    sharing,
    add(card) {
      for (const identifier of identifiersOf(card)) append(holders, identifier, card);
      if (card.snils_key) append(snilsOf, card.person, card.snils_key);
    },
    personOf(card) {
      const { snils_key: snils } = card;
      const agrees = (person: string): boolean => snils === null || (snilsOf.get(person)?.includes(snils) ?? true);
      const [only, another] = new Set(
        sharing(card)
          .map((known) => known.person)
          .filter(agrees),
      );
      return another === undefined ? only : undefined;
    },
  };
}

/** The fields that do not change in a lifetime and in which two people's cards have no value in common. */
export function disagreements(one: Card[], other: Card[]): ('birthday' | 'name' | 'snils')[] {
  const differ = (column: 'birthday' | 'name_key' | 'snils_key'): boolean => {
    const valuesOf = (cards: Card[]): string[] => cards.flatMap((card) => card[column] ?? []);
    const [ours, theirs] = [valuesOf(one), valuesOf(other)];
    return ours.length > 0 && theirs.length > 0 && !ours.some((value) => theirs.includes(value));
  };
  const columns = { birthday: 'birthday', name: 'name_key', snils: 'snils_key' } as const;
  return (['birthday', 'name', 'snils'] as const).filter((field) => differ(columns[field]));
}
