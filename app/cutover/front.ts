// Stands in front of the vendor's service: read -> pass on -> record -> answer -> compare.
import type { Request, Response } from 'express';
import { withTimeout } from '../concurrency/deadline';
import type { Keyring } from '../crypto/keyring';
import { vendorTokenId, type HistoryEntry } from '../history/entry';
import type { Recorder } from '../history/recorder';
import { sendError } from '../http/responses';
import type { Logger } from '../logging/logger';
import type { Clock } from '../time/clock';
import type { Tokens } from '../tokens';
import { admit } from '../tokens/admit';
import { historyEntry } from '../tokens/history-entry';
import { concealAll } from '../tokens/identifiers';
import type { ReferenceData } from '../tokens/reference-data';
import { UNAVAILABLE, VENDOR_REASONS } from '../tokens/refusals';
import type { TokenRequest } from '../tokens/request';
import { sendRefusal, type Responder } from '../tokens/routes';
import { sideOf, targetOf } from '../tokens/switches';
import type { Exchange } from './exchange';
import { readVendorAnswer } from './vendor-answer';
import { LOOP_DETECTED, VendorFailure, type VendorClient, type VendorReply } from './vendor-client';
import { findVendorPatient } from './vendor-patient';

interface Dependencies {
  vendor: VendorClient;
  /** Is told of each answer of the vendor's that is in the history, after the caller has it. */
  onAnswered: (exchange: Exchange) => void;
  tokens: Pick<Tokens, 'referenceData' | 'holdersOf'>;
  recorder: Pick<Recorder, 'record'>;
  keyring: Keyring;
  clock: Clock;
  logger: Logger;
}

const READ_WITHIN_MS = 1500;
const RECORD_WITHIN_MS = 3000;
/** RFC 8586. Proxies pass it on, where some would drop `Via`. */
const LOOP_HEADER = 'CDN-Loop';
const PASSED_ON = ['ClientApplication', 'Accept'];
const PASSED_BACK = ['content-type', 'content-encoding', 'retry-after'];

function presentHeaders(names: string[], valueOf: (name: string) => unknown): Record<string, string> {
  return Object.fromEntries(
    names.map((name) => [name, valueOf(name)]).filter((pair): pair is [string, string] => typeof pair[1] === 'string'),
  );
}

/** A proxy may name the host in the request line. */
const pathAndQueryOf = (request: Request): string => request.originalUrl.replace(/^[a-z]+:\/\/[^/]*/i, '');

function sendReply(response: Response, { status, headers, body }: VendorReply): void {
  const passed = presentHeaders(PASSED_BACK, (name) => headers[name]);
  response.writeHead(status, { ...passed, 'Content-Length': body.length, 'Cache-Control': 'no-store' }).end(body);
}

export function createFront(ours: Responder, dependencies: Dependencies): Responder {
  const { vendor, onAnswered, tokens, recorder, keyring, clock, logger } = dependencies;
  /** The same on all the nodes of one installation. */
  const mark = `lpu-auth-${keyring.mac('fingerprint', LOOP_HEADER).slice(0, 12)}`;

  function failedEntry(request: TokenRequest, referenceData?: ReferenceData): HistoryEntry {
    const admission = referenceData && admit(request, referenceData);
    const answered = { request, admission, decision: { refusal: UNAVAILABLE }, at: new Date() };
    return historyEntry(answered, concealAll(keyring, request.offered));
  }

  function entryOf({ request, referenceData, answer, patient }: Exchange): HistoryEntry {
    const { outcome, status } = answer;
    const entry = { ...failedEntry(request, referenceData), outcome, status, answered_by: 'vendor' as const };
    if (answer.outcome !== 'issued') return { ...entry, reason: VENDOR_REASONS[answer.outcome] };
    const isUnknownCard = request.tokenType === 'LpuToken' && patient?.card !== undefined && !patient.knownAs.card;
    return {
      ...entry,
      reason: null,
      jti: vendorTokenId(answer.token),
      expires_at: new Date(answer.end * 1000).toISOString(),
      card_guid: patient?.card ?? null,
      person_guid: patient?.person ?? null,
      registry_version: isUnknownCard ? null : (patient?.found?.version ?? null),
    };
  }

  /** Resolves to false if the row could not be written. */
  async function record(entry: HistoryEntry): Promise<boolean> {
    try {
      await withTimeout(recorder.record(entry), RECORD_WITHIN_MS);
      return true;
    } catch (err) {
      logger.error({ err, requestId: entry.request_id }, 'could not write the history');
      return false;
    }
  }

  function fail(response: Response): Awaited<ReturnType<Responder>> {
    sendRefusal(response, UNAVAILABLE, tokens.referenceData, clock);
    return { outcome: 'failed', reason: UNAVAILABLE.reason };
  }

  async function passOn(
    request: TokenRequest,
    response: Response,
    referenceData: ReferenceData,
  ): ReturnType<Responder> {
    const { req: sent } = response;
    const headers = presentHeaders(PASSED_ON, (name) => sent.get(name));
    Object.assign(headers, {
      [LOOP_HEADER]: [sent.get(LOOP_HEADER) ?? [], mark].flat().join(', '),
      'X-Forwarded-For': request.envelope.address,
    });
    const reply = await vendor.ask(pathAndQueryOf(sent), headers);
    if (reply instanceof VendorFailure)
      logger.warn(
        { requestId: request.envelope.id, cause: reply.reason, code: reply.code },
        'the vendor did not answer',
      );

    const answer = readVendorAnswer(reply, clock.zone);
    // A row that names its patient only as the token does is better than no token.
    const holdersOf: Parameters<typeof findVendorPatient>[3] = (guid) =>
      withTimeout(tokens.holdersOf(guid), READ_WITHIN_MS).catch(() => undefined);
    const patient =
      answer.outcome === 'issued'
        ? await findVendorPatient(answer.claims, request, referenceData, holdersOf)
        : undefined;
    const exchange = { request, referenceData, answer, patient };
    const entry = entryOf(exchange);
    if (!(await record(entry))) return fail(response);

    if (reply instanceof VendorFailure) fail(response);
    else sendReply(response, reply);
    onAnswered(exchange);
    return entry;
  }

  return async (request, response) => {
    if (response.req.get(LOOP_HEADER)?.includes(mark)) {
      logger.error({ requestId: request.envelope.id }, 'VENDOR_URL leads back to this service');
      sendError(response, LOOP_DETECTED, 'Адрес VENDOR_URL ведёт обратно к этому сервису.');
      return { outcome: 'failed', reason: VENDOR_REASONS.failed };
    }
    const cache = tokens.referenceData;
    const referenceData = cache.recent() ?? (await withTimeout(cache.refresh(), READ_WITHIN_MS).catch(() => undefined));
    if (!referenceData) {
      // We do not know whose turn it is, and neither side stands in for the other.
      await record(failedEntry(request));
      return fail(response);
    }
    const side = sideOf(referenceData.switches, targetOf(request.envelope.lpuId, referenceData.lpus));
    return side === 'ours' ? ours(request, response) : passOn(request, response, referenceData);
  };
}
