import type { Guid } from '../identifiers/guid';
import type { Logger } from '../logging/logger';
import type { LiveChecks } from '../sources/live';
import type { Source } from '../sources/source';
import { isTooOld } from '../sources/status';
import { askHost, type Checked } from './ask-host';
import type { Decision, Granted } from './decision/decide';
import type { Examiner, LookupResult } from './examine';
import { HELD } from './freshness';

/**
 * Holds a request against the databases that its cards come from. It returns `undefined` at once if there are none,
 * or if the request is throttled.
 */
export type LiveCheck = (found: LookupResult, decision: Decision, deadline: number) => Promise<Checked> | undefined;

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

  async function fromHost(source: Source, first: LookupResult, decision: Decision, deadline: number): Promise<Checked> {
    const channel = live.channelTo(source, first.referenceData.lpus);
    const onError = (err: unknown): void =>
      logger.warn({ err, hostId: source.host_id }, 'could not take a change from a host in time');
    const { found, host } = await askHost({ channel, examiner, deadline, onError }, first, decision);
    return host ? { found, host } : fromCopy(source, found, 'down');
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
      ? fromHost(source, found, decision, deadline)
      : fromCopy(source, found, 'notAsked');
  };
}
