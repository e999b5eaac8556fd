// What a writer asks of a change, and how that becomes a card before and after.
import { indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import { identityIn, newGuid, type Card } from '../cards/card';
import { sameValues } from '../cards/values';
import { inConflict, isStillAbout, type RuleContext } from './compare';
import type { ClerkDecision } from './decisions';
import type { CardChange } from './member';
import { contentOf, type Content } from './writers';

export interface EditOptions {
  /** Works the card's person out again although the card is as it was, as after a clerk's decision. */
  regroup?: boolean;
  /** If its person parts, the person's GUID is not to go with it. */
  leaving?: boolean;
  /** The card whose row has passed to this card's patient. It is the card itself, if that keeps its GUID. */
  rewrites?: Guid;
  /** The card whose decisions and key at the host pass to this one. A card without a person takes that too. */
  takesOver?: Guid;
  /** The same, for a card that keeps its key. */
  follows?: Guid;
  /** The card has belonged to no person yet. */
  isNew?: boolean;
}

/** New values for one card. They are set on the card as it is by then, so what is left out is never overwritten. */
export interface CardEdit extends EditOptions {
  guid: Guid;
  set: Partial<Card>;
  isStored: boolean;
  /** It is known to have no link to any stored card. */
  isUnrelated?: boolean;
}

export const predecessorOf = ({ takesOver, follows }: EditOptions): Guid | undefined => takesOver ?? follows;

/** An edit, with the card as the writer expects it to become. That only decides which edits are applied together. */
export interface PlannedEdit {
  edit: CardEdit;
  card: Content & Partial<Card>;
  /** The card as the writer read it. */
  read?: Card;
}

export function editCard(card: Card, set: Partial<Card>, options: EditOptions = {}): PlannedEdit {
  return { edit: { guid: card.guid, set, isStored: true, ...options }, card: { ...card, ...set }, read: card };
}

/** `isStored` is for a GUID whose card was taken away by a revert. */
export function newCard(guid: Guid, set: Content & Partial<Card>, options: EditOptions, isStored = false): PlannedEdit {
  return { edit: { guid, set, isStored, ...options }, card: set };
}

/**
 * A card gets back the person GUIDs that it lost, and the version that lets an earlier change be reverted in turn. Its
 * source is not an import's to give or take, unless it goes back with the card that it came from.
 */
export function restoreCard(card: Card, snapshot: Card, context: RuleContext): PlannedEdit {
  const { absent, replacedBy, closedByClerk, rewrittenFrom, version } = snapshot;
  const ownGuids = [...new Set([...snapshot.ownGuids, ...card.ownGuids])];
  const source = snapshot.sourceId === null ? { sourceId: null, sourceFields: null } : {};
  const content = contentOf(snapshot.stated, snapshot.corrections, context);
  return editCard(
    card,
    { ...content, ...source, absent, replacedBy, closedByClerk, rewrittenFrom, version, ownGuids },
    { takesOver: replacedBy ? undefined : (card.replacedBy ?? undefined) },
  );
}

/** A change to any of these counts as a new version of the card, which a revert of an earlier one leaves alone. */
const WRITTEN: readonly (keyof Card)[] = ['stated', 'corrections', 'closedByClerk', 'absent', 'replacedBy'];
/** What the rules of who is who, and of the clerks' queue, read. */
const COMPARED: readonly (keyof Card)[] = [
  'birthday',
  'family',
  'name',
  'patronymic',
  'numbers',
  'statedPerson',
  'lpuId',
  'absent',
  'closed',
  'closedByClerk',
  'rewrittenFrom',
];

export function differIn(properties: readonly (keyof Card)[], one: Card, other: Card): boolean {
  return properties.some((name) => one[name] !== other[name] && !sameValues(one[name], other[name]));
}

function isNewVersion(before: Card, after: Card): boolean {
  // Losing a source changes nothing that is said of the card, and neither does first noting what the source returns.
  const hasNewSource =
    after.sourceId !== null &&
    differIn(before.sourceFields ? ['sourceId', 'sourceFields'] : ['sourceId'], before, after);
  return hasNewSource || differIn(WRITTEN, before, after);
}

function blankCard({ guid, set }: CardEdit, version: number, former: Card | undefined): Card {
  const person = former?.person ?? set.statedPerson ?? newGuid();
  const card: Omit<Card, keyof Content> = {
    guid,
    madeUp: false,
    absent: null,
    replacedBy: null,
    closedByClerk: false,
    sourceId: null,
    sourceFields: null,
    rewrittenFrom: former?.rewrittenFrom ?? null,
    person,
    ownGuids: former?.ownGuids ?? (set.statedPerson ? [] : [person]),
    conflict: null,
    addedIn: version,
    version,
    revokedIn: null,
  };
  return card as Card;
}

/** An edit as the rules see it. */
export interface EditedCard extends CardChange {
  edit: CardEdit;
}

/** `stored` has the cards that the edit names, as they are now. */
export function applyEdit(edit: CardEdit, stored: ReadonlyMap<Guid, Card>, version: number): EditedCard {
  const { guid, set, isNew = false, leaving, rewrites } = edit;
  const predecessor = predecessorOf(edit);
  const before = stored.get(guid);
  // A card that is added again after its import was reverted starts afresh.
  const isKnown = before !== undefined && (before.absent !== 'reverted' || set.madeUp === undefined);
  const after = isKnown
    ? { ...before }
    : blankCard(edit, version, isNew ? undefined : predecessor && stored.get(predecessor));
  Object.assign(after, set);
  if (before) after.addedIn = before.addedIn;
  // A patient who only comes to the row with a card of their own takes no closing from it.
  if (rewrites && before?.absent !== null && stored.get(rewrites)?.closedByClerk) after.closedByClerk = true;
  if (isKnown && set.version === undefined && isNewVersion(before, after)) after.version = version;
  return { edit, before, after, isNew, leaving };
}

export function mayChangePeople({ edit, before, after }: EditedCard): boolean {
  return !before || Boolean(edit.regroup ?? edit.rewrites ?? predecessorOf(edit)) || differIn(COMPARED, before, after);
}

/** A card is listed for a clerk when it is rewritten with their entries on it, until its first patient is back. */
function rewrittenFrom(former: Card, now: Card, isMerged: boolean, context: RuleContext): Card['rewrittenFrom'] {
  const first = former.rewrittenFrom;
  if (first) return inConflict(first, now, context) ? first : null;
  return former.closedByClerk || former.corrected || isMerged ? identityIn(former) : null;
}

/** A card's place in a merge, after the card has been rewritten. */
export interface MergedCard {
  decision: number;
  card: Guid;
  setAside: boolean;
}

/** Passes decisions on to the cards that take over, and lists the rewritten cards and takes them out of their merges. */
export function followUp(
  edited: EditedCard[],
  stored: ReadonlyMap<Guid, Card>,
  decisions: ClerkDecision[],
  context: RuleContext,
): MergedCard[] {
  if (!edited.some(({ edit }) => edit.rewrites ?? predecessorOf(edit))) return [];
  const merged: MergedCard[] = [];
  const naming = indexBy(decisions, ({ cards }) => cards.map(({ guid }) => guid));
  const changeOf = new Map(edited.map((one) => [one.after.guid, one]));
  for (const { edit, after } of edited) {
    const predecessor = predecessorOf(edit);
    for (const { cards } of (predecessor && naming.get(predecessor)) ?? []) {
      const decided = cards.find(({ guid }) => guid === predecessor);
      if (decided && !cards.some(({ guid }) => guid === edit.guid)) cards.push({ ...decided, guid: edit.guid });
    }
    const former = edit.rewrites && stored.get(edit.rewrites);
    if (!former) continue;
    const merges = naming.get(former.guid)?.filter(({ kind }) => kind === 'same') ?? [];
    after.rewrittenFrom = rewrittenFrom(former, after, merges.length > 0, context);
    for (const { id, cards } of merges) {
      const decided = cards.find(({ guid }) => guid === edit.guid);
      if (!decided?.identity) continue;
      decided.setAside = !isStillAbout(after, decided.identity, true, context);
      merged.push({ decision: id, card: edit.guid, setAside: decided.setAside });
    }
    const left = changeOf.get(former.guid);
    if (left) left.abandoned = true;
  }
  return merged;
}
