import { orNothingAt, withDeadline } from '../concurrency/deadline';
import type { Guid } from '../identifiers/guid';
import type { Logger } from '../logging/logger';
import { numbersIn } from '../registry/candidates';
import type { LiveChecks } from '../sources/live';
import type { Inquiry } from '../sources/live/inquiry';
import type { HostView } from '../sources/live/search';
import type { Source } from '../sources/source';
import { isTooOld } from '../sources/status';
import type { Decision, Granted } from './decision/decide';
import type { Examiner, LookupResult } from './examine';
import type { HostAnswer } from './freshness';
import { afterClosings, isDisputed } from './host-changes';

export interface Checked {
  /** The look-up, repeated if the registry has changed since. */
  found: LookupResult;
  host: HostAnswer;
}

/**
 * Holds a request against the databases that its cards come from. It returns `undefined` at once if there are none,
 * or if the request is throttled.
 */
export type LiveCheck = (found: LookupResult, decision: Decision, deadline: number) => Promise<Checked> | undefined;

/** A change can bring new candidates, whose cards have to be checked in turn. */
const MAX_ROUNDS = 4;
/** Of a request's time, this is kept for answering from the copy. */
const RESERVE_MS = 700;
/** A refusal needs no write. It waits this long for one only so that the caller's next request finds it done. */
const WRITE_BEFORE_REFUSAL_MS = 200;

const HELD: HostAnswer = { kind: 'notTaken', isHeld: true };

function inquiryOf({ admission, candidates: { cards } }: LookupResult, decision: Decision): Inquiry {
  const { evidence } = admission.question;
  const { mkab, person, document, birthday } = evidence;
  const present = <Value>(values: (Value | undefined)[]): Value[] => values.filter((value) => value !== undefined);
  const sought = { mkab: cards.some((card) => card.named) ? undefined : mkab, person, document };
  return {
    cards: present([mkab, ...cards.map((card) => card.guid)]),
    people: present([person, ...cards.map((card) => card.person)]),
    birthdays: present([birthday, ...cards.map((card) => card.birthday)]),
    numbers: [...numbersIn(evidence), ...cards.flatMap((card) => card.numbers)],
    routine: !decision.refusal && document === undefined,
    sought: decision.refusal && birthday === undefined && Object.values(sought).some(Boolean) ? sought : undefined,
  };
}

function sameCards(one: LookupResult, other: LookupResult): boolean {
  const lines = ({ candidates }: LookupResult): string =>
    candidates.cards
      .map((card) => JSON.stringify(card))
      .sort()
      .join();
  return lines(one) === lines(other);
}

/** A person's open cards, each with the source of its host, if that has one. */
function openCardsOf(
  { candidates, referenceData: { lpus, sources } }: LookupResult,
  person: Guid,
): { guid: Guid; source: Source | undefined }[] {
  const open = candidates.cards.filter((card) => card.person === person && !card.closed);
  return open.map(({ guid, lpuId }) => ({ guid, source: sources.get(lpus.byId(lpuId)?.hostId ?? 0) }));
}

export function createLiveCheck(
  live: LiveChecks,
  examiner: Pick<Examiner, 'lookUpAgain' | 'decide'>,
  logger: Logger,
): LiveCheck {
  async function fromCopy(source: Source, found: LookupResult, why: 'down' | 'notAsked'): Promise<Checked> {
    const cards = found.candidates.cards.map(({ guid }) => guid);
    const { ageSeconds, complete, isDisputed: isHeld } = await live.copyState(source, cards);
    const mayRefuse = why === 'notAsked' && (complete || source.paused);
    return { found, host: isHeld ? HELD : { kind: why, tooOld: isTooOld(source, ageSeconds), mayRefuse } };
  }

  async function askHost(source: Source, first: LookupResult, decision: Decision, deadline: number): Promise<Checked> {
    const channel = live.channelTo(source, first.referenceData.lpus);
    const warn = (err: unknown): void =>
      logger.warn({ err, hostId: source.host_id }, 'could not take a change from a host in time');
    // A row that is rejected or held stays changed, and is not worth a second try.
    const handled = new Set<string>();
    const isFirstTime = (mark: string): boolean => !handled.has(mark) && Boolean(handled.add(mark));
    let [found, view, hasHeld] = [first, undefined as HostView | undefined, false];
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const inquiry = inquiryOf(found, round === 0 ? decision : examiner.decide(found));
      const comparison = await channel.compare(inquiry, deadline - RESERVE_MS, view);
      if (!comparison) return fromCopy(source, found, 'down');
      view = comparison.view;

      const changed = comparison.changed.filter(({ card, hash }) => isFirstTime(`${hash} ${card.key}`));
      const absent = comparison.absent.filter(({ key }) => isFirstTime(key));
      const differs = changed.length + absent.length > 0;
      const host = {
        kind: 'answered',
        confirmed: comparison.confirmed,
        mayRefuse: comparison.complete,
        hasHeld,
      } as const;
      if (!differs && !comparison.justWritten) return { found, host };
      try {
        if (differs) {
          const review = await withDeadline(
            channel.review({ ...comparison, changed, absent }),
            deadline - RESERVE_MS / 2,
          );
          if (isDisputed(found, review)) return { found, host: HELD };
          hasHeld ||= review.held.length > 0;
          const written = channel.write(review).then(() => true);
          const closed = afterClosings(found, review);
          if (closed && host.mayRefuse && examiner.decide(closed).refusal) {
            const soon = performance.now() + WRITE_BEFORE_REFUSAL_MS;
            if (!(await orNothingAt(soon, written.catch(warn)))) return { found: closed, host };
          }
          await withDeadline(written, deadline - RESERVE_MS / 2);
        }
      } catch (err) {
        warn(err);
        break;
      }

      const before = found;
      found = await examiner.lookUpAgain(before);
      if (!differs && sameCards(before, found)) return { found, host };
    }
    return { found, host: { kind: 'notTaken' } };
  }

  /** No host is asked for a ЦОД token, but it must not rest only on cards that can no longer be vouched for. */
  async function forRegion(found: LookupResult, { person, card: named }: Granted): Promise<Checked> {
    const cards = await Promise.all(
      openCardsOf(found, person).map(async ({ guid, source }) => {
        if (!source) return { guid, isLost: false, isHeld: false };
        const { ageSeconds, complete, isDisputed: isHeld } = await live.copyState(source, [guid]);
        return { guid, isHeld, isLost: isTooOld(source, ageSeconds) && (!complete || source.paused) };
      }),
    );
    if (cards.every(({ isHeld }) => isHeld) || cards.some(({ guid, isHeld }) => isHeld && guid === named))
      return { found, host: HELD };
    const tooOld = cards.every(({ isLost, isHeld }) => isLost || isHeld);
    return { found, host: { kind: 'notAsked', tooOld, mayRefuse: true } };
  }

  return (found, decision, deadline) => {
    const { admission, referenceData } = found;
    if (referenceData.sources.size === 0 || decision.refusal?.reason === 'throttled') return undefined;
    if (!admission.lpu) {
      const isKept = !decision.refusal && openCardsOf(found, decision.person).some(({ source }) => source);
      return isKept ? forRegion(found, decision) : undefined;
    }
    const source = referenceData.sources.get(admission.lpu.hostId);
    if (!source) return undefined;
    return source.live && !source.paused
      ? askHost(source, found, decision, deadline)
      : fromCopy(source, found, 'notAsked');
  };
}
