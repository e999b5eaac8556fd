import type { Guid } from '../identifiers/guid';
import type { Logger } from '../logging/logger';
import type { CandidateCard } from '../registry/candidates';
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

/** The source that keeps a card, or else that of its host. They differ for a while after an ЛПУ has left its host. */
function sourceOf({ referenceData: { lpus, sources } }: LookupResult, card: CandidateCard): Source | undefined {
  const ofHost = sources.get(lpus.byId(card.lpuId)?.hostId ?? 0);
  if (card.sourceId === null || card.sourceId === ofHost?.id) return ofHost;
  return [...sources.values()].find(({ id }) => id === card.sourceId) ?? ofHost;
}

function openCardsOf(found: LookupResult, person: Guid): { guid: Guid; source: Source | undefined }[] {
  const open = found.candidates.cards.filter((card) => card.person === person && !card.closed);
  return open.map((card) => ({ guid: card.guid, source: sourceOf(found, card) }));
}

function grantedCard({ candidates }: LookupResult, decision: Decision): CandidateCard | undefined {
  return decision.refusal ? undefined : candidates.cards.find(({ guid }) => guid === decision.card);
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
    if (!host) return fromCopy(source, found, 'down');
    const card = grantedCard(found, found === first ? decision : examiner.decide(found));
    if (host.kind !== 'answered' || card?.sourceId !== source.id || host.confirmed.has(card.guid))
      return { found, host };
    // A database that answers, but not about our cards, does not keep their copy young.
    const { ageSeconds, isBehind, isDisputed } = await live.copyState(source, [card.guid]);
    return { found, host: isDisputed ? HELD : { ...host, tooOld: isBehind && isTooOld(source, ageSeconds) } };
  }

  function check(source: Source, found: LookupResult, decision: Decision, deadline: number): Promise<Checked> {
    return source.live && !source.paused
      ? fromHost(source, found, decision, deadline)
      : fromCopy(source, found, 'notAsked');
  }

  /** The source that keeps the card is asked first, and as a rule moves it out of the ЛПУ that has left. */
  async function checkBoth(
    keeper: Source,
    own: Source | undefined,
    ...[found, decision, deadline]: Parameters<LiveCheck>
  ): Promise<Checked> {
    const kept = await check(keeper, found, decision, deadline);
    const now = examiner.decide(kept.found);
    return own && kept.host.kind !== 'notTaken' && grantedCard(kept.found, now)?.sourceId !== keeper.id
      ? check(own, kept.found, now, deadline)
      : kept;
  }

  /** No host is asked for a ЦОД token, but it must not rest only on cards that can no longer be vouched for. */
  async function forRegion(found: LookupResult, { person, card: named }: Granted): Promise<Checked> {
    const cards = await Promise.all(
      openCardsOf(found, person).map(async ({ guid, source }) => {
        if (!source) return { guid, isLost: false, isHeld: false };
        const { ageSeconds, complete, isBehind, isDisputed: isHeld } = await live.copyState(source, [guid]);
        return { guid, isHeld, isLost: isTooOld(source, ageSeconds) && (!complete || isBehind || source.paused) };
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
    const own = referenceData.sources.get(admission.lpu.hostId);
    const card = grantedCard(found, decision);
    const keeper = card && sourceOf(found, card);
    if (keeper && keeper !== own) return checkBoth(keeper, own, found, decision, deadline);
    return own && check(own, found, decision, deadline);
  };
}
