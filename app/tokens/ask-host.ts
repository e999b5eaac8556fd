// Holds one request against its host's database, and takes in what has changed there before the request is decided.
import { orNothingAt, withDeadline } from '../concurrency/deadline';
import { numbersIn } from '../registry/candidates';
import type { HostChannel } from '../sources/live';
import type { Comparison } from '../sources/live/compare';
import type { Inquiry } from '../sources/live/inquiry';
import type { Decision } from './decision/decide';
import type { Examiner, LookupResult } from './examine';
import { HELD, type HostAnswer } from './freshness';
import { afterClosings, isDisputed } from './host-changes';

export interface Checked {
  /** The look-up, repeated if the registry has changed since. */
  found: LookupResult;
  host: HostAnswer;
}

interface Asking {
  channel: HostChannel;
  examiner: Pick<Examiner, 'lookUpAgain' | 'decide'>;
  deadline: number;
  onError: (error: unknown) => void;
}

/** A change can bring new candidates, whose cards have to be checked in turn. */
const MAX_ROUNDS = 4;
/** Of a request's time, this is kept for answering from the copy. */
const RESERVE_MS = 700;
/** A refusal needs no write. It waits this long for one only so that the caller's next request finds it done. */
const WRITE_BEFORE_REFUSAL_MS = 200;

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

function answered({ confirmed, complete }: Comparison, hasHeld: boolean): HostAnswer {
  return { kind: 'answered', confirmed, mayRefuse: complete, hasHeld };
}

/** Writes the differences that are not held. It has an `answer` if the request needs no second look-up. */
async function takeChanges(
  { channel, examiner, deadline, onError }: Asking,
  found: LookupResult,
  comparison: Comparison,
): Promise<{ answer?: Checked; hasHeld?: boolean }> {
  const inTime = <Result>(work: Promise<Result>): Promise<Result> => withDeadline(work, deadline - RESERVE_MS / 2);
  try {
    const review = await inTime(channel.review(comparison));
    if (isDisputed(found, review)) return { answer: { found, host: HELD } };
    const hasHeld = review.held.length > 0;
    const written = channel.write(review).then(() => true);
    const closed = afterClosings(found, review);
    if (closed && comparison.complete && examiner.decide(closed).refusal) {
      const isWritten = await orNothingAt(performance.now() + WRITE_BEFORE_REFUSAL_MS, written.catch(onError));
      const confirmed = new Set([...comparison.confirmed, ...review.taken.flatMap(({ closes }) => closes?.guid ?? [])]);
      if (!isWritten) return { answer: { found: closed, host: answered({ ...comparison, confirmed }, hasHeld) } };
    }
    await inTime(written);
    return { hasHeld };
  } catch (error) {
    onError(error);
    return { answer: { found, host: { kind: 'notTaken' } } };
  }
}

/** It has no `host` if that is down, or has not answered in time. */
export async function askHost(
  asking: Asking,
  first: LookupResult,
  decision: Decision,
): Promise<{ found: LookupResult; host?: HostAnswer }> {
  const { channel, examiner, deadline } = asking;
  // A row that is rejected or held stays changed, and is not worth a second try.
  const handled = new Set<string>();
  const isFirstTime = (mark: string): boolean => !handled.has(mark) && Boolean(handled.add(mark));
  let found = first;
  let hasHeld = false;
  let comparison: Comparison | undefined;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const inquiry = inquiryOf(found, round === 0 ? decision : examiner.decide(found));
    comparison = await channel.compare(inquiry, deadline - RESERVE_MS, comparison?.view);
    if (!comparison) return { found };

    const changed = comparison.changed.filter(({ card, hash }) => isFirstTime(`${hash} ${card.key}`));
    const absent = comparison.absent.filter(({ key }) => isFirstTime(key));
    const differs = changed.length + absent.length > 0;
    if (differs) {
      const taken = await takeChanges(asking, found, { ...comparison, changed, absent });
      if (taken.answer) return taken.answer;
      hasHeld ||= taken.hasHeld === true;
    } else if (!comparison.justWritten) return { found, host: answered(comparison, hasHeld) };

    const before = found;
    found = await examiner.lookUpAgain(before);
    if (!differs && sameCards(before, found)) return { found, host: answered(comparison, hasHeld) };
  }
  return { found, host: { kind: 'notTaken' } };
}
