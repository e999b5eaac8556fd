// Finds whom the vendor's token is for, by the GUIDs in it.
import { onlyItem } from '../collections/only-item';
import { parseGuid, type Guid } from '../identifiers/guid';
import { valid } from '../identifiers/parsed';
import type { Candidates } from '../registry/candidates';
import { leavesOf, PART_OF, type Fields } from '../tokens/layout/layout';
import { GUIDS, parsePlaceholder } from '../tokens/layout/values';
import type { ReferenceData } from '../tokens/reference-data';
import type { TokenRequest } from '../tokens/request';

export interface VendorPatient {
  card: Guid | undefined;
  person: Guid | undefined;
  /** The GUIDs of that card and that person as the token has them, if we know them. */
  knownAs: { card?: Guid; person?: Guid };
  /** Everyone we know by a GUID in the token. */
  people: Guid[];
  /** The token has a person's GUID that we do not know. */
  hasUnknownPerson: boolean;
  /** The version of the registry, and the cards, in which they were found. */
  found: Candidates | undefined;
}

const MAX_GUIDS = 8;
const ABOUT_OTHERS =
  /lpu|org|clinic|\bmo\b|user|doctor|app|client|source|aud|iss|session|nonce|tenant|jti|id_?token|token_?id/i;
const ABOUT_A_RELATIVE = /parent|mother|father|represent|guardian|relative/i;
const LABELS = { card: /mkab|card/i, person: /person|mip|mpi/i };

/** Each with the names before it. Some programs put a JSON text into one claim. */
function guidsIn(claims: Fields): { guid: Guid; label: string }[] {
  return leavesOf(claims).flatMap(([path, value]) => {
    const text = JSON.stringify(value);
    return [...text.matchAll(GUIDS)].flatMap(({ 0: match, index }) => {
      const innerName = /(\w+)\\?":\W*$/.exec(text.slice(Math.max(0, index - 40), index))?.slice(1) ?? [];
      const guid = valid(parseGuid(match));
      return guid ? { guid, label: [...path, ...innerName].join('.') } : [];
    });
  });
}

export async function findVendorPatient(
  claims: Fields,
  { tokenType, parameters, envelope }: TokenRequest,
  { callers, layouts, lpus }: ReferenceData,
  holdersOf: (guid: Guid) => Promise<Candidates | undefined>,
): Promise<VendorPatient> {
  const places = leavesOf(layouts[0][PART_OF[tokenType]]).map(
    ([path, one]) => [path.join('.'), parsePlaceholder(one)?.name] as const,
  );
  const placeOf = (label: string): string | undefined => places.find(([path]) => path === label)?.[1];
  // An application's GUID works like a key, and must not get into the history as a card's.
  const echoed: unknown[] = [
    parseGuid(envelope.application),
    parseGuid(envelope.lpuId),
    parameters.userLpu,
    parameters.userGuid,
  ];
  const inToken = guidsIn(claims).filter(
    ({ guid, label }) =>
      !lpus.byGuid(guid) && !callers.named(guid) && !echoed.includes(guid) && !ABOUT_A_RELATIVE.test(label),
  );
  const placedCard = inToken.find(({ label }) => placeOf(label) === 'card')?.guid;
  const guids = [...new Set(inToken.map(({ guid }) => guid))].slice(0, MAX_GUIDS);
  const found = await Promise.all(guids.map(async (guid) => ({ guid, candidates: await holdersOf(guid) })));
  const holders = found.flatMap(({ guid, candidates }) =>
    (candidates?.cards ?? []).map((card) => ({ guid, card, candidates })),
  );
  const byCard = holders.filter(({ guid, card }) => card.named && (placedCard ?? guid) === guid);
  const byPerson = holders.filter(({ card }) => card.askedGuid === 'theirs');
  const [known] = [...byCard, ...byPerson];

  /** For the history, a GUID that we do not know is told by the layout, by its name, or by being the only one. */
  function unknown(kind: 'card' | 'person'): Guid | undefined {
    const others = inToken.filter(({ guid }) => !holders.some((one) => one.guid === guid));
    const isExpected = !known && (kind === 'card') === (tokenType === 'LpuToken');
    const unlabelled = others.filter(
      ({ label }) => ![ABOUT_OTHERS, ...Object.values(LABELS)].some((one) => one.test(label)),
    );
    return (
      others.find(({ label }) => placeOf(label) === kind) ??
      others.find(({ label }) => LABELS[kind].test(label.replace(/.*\.(?!gu?id$|id$)/i, ''))) ??
      (isExpected
        ? (onlyItem(unlabelled.filter(({ label }) => /patient/i.test(label))) ?? onlyItem(unlabelled))
        : undefined)
    )?.guid;
  }

  return {
    card: byCard[0]?.card.guid ?? unknown('card'),
    person: known?.card.person ?? unknown('person'),
    knownAs: { card: byCard[0]?.guid, person: byPerson.find(({ card }) => card.person === known?.card.person)?.guid },
    people: [...new Set([...byCard, ...byPerson].map(({ card }) => card.person))],
    hasUnknownPerson: unknown('person') !== undefined,
    found: known?.candidates,
  };
}
