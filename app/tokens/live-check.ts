import { withDeadline } from '../concurrency/deadline';
import type { Guid } from '../identifiers/guid';
import type { Logger } from '../logging/logger';
import { numbersIn } from '../registry/candidates';
import type { LiveChecks } from '../sources/live';
import type { Comparison } from '../sources/live/compare';
import type { Inquiry } from '../sources/live/inquiry';
import type { Source } from '../sources/source';
import { isTooOld } from '../sources/status';
import type { Decision } from './decision/decide';
import type { Examiner, LookupResult } from './examine';
import type { HostAnswer } from './freshness';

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

function inquiryOf({ admission, candidates: { cards } }: LookupResult, decision: Decision): Inquiry {
  const { evidence } = admission.question;
  const { mkab, person, document, birthday } = evidence;
  const present = <Value>(values: (Value | undefined)[]): Value[] => values.filter((value) => value !== undefined);
  return {
    cards: present([mkab, ...cards.map((card) => card.guid)]),
    people: present([person, ...cards.map((card) => card.person)]),
    birthdays: present([birthday, ...cards.map((card) => card.birthday)]),
    numbers: [...numbersIn(evidence), ...cards.flatMap((card) => card.numbers)],
    routine: !decision.refusal && document === undefined,
    sought:
      decision.refusal && birthday === undefined
        ? { mkab: cards.some((card) => card.named) ? undefined : mkab, person, document }
        : undefined,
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

function orNothingAt(deadline: number, work: Promise<Comparison | undefined>): Promise<Comparison | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, Math.ceil(deadline - performance.now()), undefined);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** The sources of a person's open cards, with `undefined` for a card whose host has none. */
function sourcesOf(
  { candidates, referenceData: { lpus, sources } }: LookupResult,
  person: Guid,
): (Source | undefined)[] {
  const open = candidates.cards.filter((card) => card.person === person && !card.closed);
  return open.map((card) => sources.get(lpus.byId(card.lpuId)?.hostId ?? 0));
}

export function createLiveCheck(
  live: LiveChecks,
  examiner: Pick<Examiner, 'lookUpAgain' | 'decide'>,
  logger: Logger,
): LiveCheck {
  async function fromCopy(source: Source, found: LookupResult, why: 'down' | 'notAsked'): Promise<Checked> {
    const { ageSeconds, complete } = await live.copyState(source);
    const mayRefuse = why === 'notAsked' && (complete || source.paused);
    return { found, host: { kind: why, tooOld: isTooOld(source, ageSeconds), mayRefuse } };
  }

  async function askHost(source: Source, first: LookupResult, decision: Decision, deadline: number): Promise<Checked> {
    const channel = live.channelTo(source, first.referenceData.lpus);
    // A row that the registry rejects stays changed, and is not worth a second try.
    const applied = new Set<string>();
    let found = first;
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const inquiry = inquiryOf(found, round === 0 ? decision : examiner.decide(found));
      const comparison = await orNothingAt(deadline - RESERVE_MS, channel.compare(inquiry));
      if (!comparison) return fromCopy(source, found, 'down');

      const changed = comparison.changed.filter(({ card, hash }) => !applied.has(card.key + hash));
      const differs = changed.length > 0 || comparison.absent.length > 0;
      const host = { kind: 'answered', confirmed: comparison.confirmed, mayRefuse: comparison.complete } as const;
      if (!differs && !comparison.justWritten) return { found, host };
      try {
        if (differs) await withDeadline(channel.apply({ ...comparison, changed }), deadline - RESERVE_MS / 2);
      } catch (err) {
        logger.warn({ err, hostId: source.host_id }, 'could not take a change from a host in time');
        break;
      }
      for (const { card, hash } of changed) applied.add(card.key + hash);

      const before = found;
      found = await examiner.lookUpAgain(before);
      if (!differs && sameCards(before, found)) return { found, host };
    }
    return { found, host: { kind: 'notTaken' } };
  }

  /** No host is asked for a ЦОД token, but it must not rest only on copies that can no longer be vouched for. */
  async function forRegion(found: LookupResult, sources: (Source | undefined)[]): Promise<Checked> {
    const kept = sources.filter((source) => source !== undefined);
    async function isLost(source: Source): Promise<boolean> {
      const { ageSeconds, complete } = await live.copyState(source);
      return isTooOld(source, ageSeconds) && (!complete || source.paused);
    }
    const tooOld = kept.length === sources.length && (await Promise.all(kept.map(isLost))).every(Boolean);
    return { found, host: { kind: 'notAsked', tooOld, mayRefuse: true } };
  }

  return (found, decision, deadline) => {
    const { admission, referenceData } = found;
    if (referenceData.sources.size === 0 || decision.refusal?.reason === 'throttled') return undefined;
    if (!admission.lpu) {
      const sources = decision.refusal ? [] : sourcesOf(found, decision.person);
      return sources.some(Boolean) ? forRegion(found, sources) : undefined;
    }
    const source = referenceData.sources.get(admission.lpu.hostId);
    if (!source) return undefined;
    return source.live && !source.paused
      ? askHost(source, found, decision, deadline)
      : fromCopy(source, found, 'notAsked');
  };
}
