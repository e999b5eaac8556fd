// Works out our own answer to each request that the vendor has answered, off the caller's path.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Knex } from 'knex';
import { Counter, type Registry } from 'prom-client';
import { select } from '../../db/sql';
import { WHOLE_REGION } from '../access/scope';
import { createBatcher } from '../concurrency/batcher';
import { parseGuid } from '../identifiers/guid';
import { parseMcod } from '../identifiers/mcod';
import { valid } from '../identifiers/parsed';
import { printable } from '../identifiers/text';
import type { Logger } from '../logging/logger';
import type { Clock } from '../time/clock';
import type { Tokens } from '../tokens';
import { leavesOf } from '../tokens/layout/layout';
import { looksPersonal } from '../tokens/layout/values';
import { targetOf } from '../tokens/switches';
import { compare, RESULTS, type OurAnswer } from './compare';
import { withoutPersonalData } from './constants';
import type { Exchange } from './exchange';
import type { Sampler } from './samples';
import { APPLICATION_CLAIM } from './proposal';
import { isText, valuesNamed } from './vendor-answer';
import { findVendorPatient } from './vendor-patient';
import { SKIPPED, type ResultWriter, type UnknownCaller } from './write-results';

export interface Comparer {
  start: (exchange: Exchange) => void;
  /** Resolves when those that have been started are stored. */
  idle(): Promise<unknown>;
}

interface Dependencies {
  db: Knex;
  tokens: Pick<Tokens, 'explain' | 'holdersOf'>;
  writer: ResultWriter;
  sampleOf: Sampler;
  clock: Clock;
  logger: Logger;
  registry: Registry;
}

export const MOST_COMPARING = 500;
/** Under load a few samples of the vendor's tokens are as good as all. */
const MOST_COMPARING_TO_SAMPLE = 50;

const MADE_UP = `
  select exists (select from cards where guid = wanted and made_up)
    or exists (select from cards where person_guid = wanted and wanted = any(own_guids)) as "isMadeUp"
  from unnest(cast(:guids as uuid[])) with ordinality as given (wanted, place) order by place`;

/** The application and ЛПУ that the vendor has accepted, and that we lack. */
function unknownCallersIn({ request, referenceData: { callers, lpus }, answer }: Exchange): UnknownCaller[] {
  if (answer.outcome !== 'issued') return [];
  const { application, lpuId } = request.envelope;
  const guid = callers.named(application) ? undefined : valid(parseGuid(application));
  const name = valuesNamed(leavesOf(answer.claims), APPLICATION_CLAIM)
    .filter(isText)
    .find((one) => !looksPersonal(one) && !valid(parseGuid(one)));
  const codes = new Set([valid(parseGuid(lpuId)) ?? valid(parseMcod(lpuId)), valid(request.parameters.userLpu)]);
  return [
    ...(guid ? [{ kind: 'application' as const, code: guid, name: name && printable(name) }] : []),
    ...[...codes].flatMap((code) => (code && !lpus.find(code) ? { kind: 'lpu' as const, code } : [])),
  ];
}

export function createComparer({ db, tokens, writer, sampleOf, clock, logger, registry }: Dependencies): Comparer {
  const running = new Set<Promise<void>>();
  const madeUp = createBatcher<string, { isMadeUp: boolean }>({ run: (guids) => select(db, MADE_UP, { guids }) });
  const counter = new Counter({
    name: 'lpu_auth_comparisons_total',
    help: "Comparisons of the vendor's answers with ours.",
    labelNames: ['result'],
    registers: [registry],
  });
  for (const result of [...RESULTS, SKIPPED]) counter.inc({ result }, 0);

  /** Also brings the exchange's patient up to date: our live check may just have fetched their card from its host. */
  async function ourAnswer(exchange: Exchange): Promise<OurAnswer> {
    const { request, referenceData, answer } = exchange;
    const { decision, people } = await tokens.explain(WHOLE_REGION, request, 'checked');
    const isForLpu = request.tokenType === 'LpuToken';
    const ourGuid = decision.refusal ? undefined : isForLpu ? decision.card : decision.person;
    if (answer.outcome !== 'issued' || !ourGuid || exchange.patient?.knownAs[isForLpu ? 'card' : 'person'] === ourGuid)
      return { decision, people, isForLpu, isMadeUp: false };
    exchange.patient = await findVendorPatient(answer.claims, request, referenceData, tokens.holdersOf);
    return { decision, people, isForLpu, ...(await madeUp.add(ourGuid)) };
  }

  async function run(exchange: Exchange, day: string, target: string): Promise<void> {
    await nextTurn();
    const { request, answer } = exchange;
    const ours = await ourAnswer(exchange).catch((err: unknown) => {
      logger.warn({ err, requestId: request.envelope.id }, 'could not work out our answer for a comparison');
      return undefined;
    });
    const verdict = compare(answer, exchange.patient, ours);
    counter.inc({ result: verdict.result });
    const { refusal, card, person } = ours?.decision ?? {};
    const refused = answer.outcome === 'refused' ? answer : undefined;
    await writer.write({
      comparison: {
        ...verdict,
        request_id: request.envelope.id,
        day,
        target,
        vendor_refusal: refused ? [refused.status, refused.code ?? []].flat().join('/') : '',
        vendor_message: refused?.message ? withoutPersonalData(printable(refused.message), exchange) : null,
        our_reason: ours ? (refusal?.reason ?? null) : 'unavailable',
        our_refusal: refusal ? `${refusal.body.code}/${refusal.body.message_code}` : null,
        our_card: card ?? null,
        our_person: person ?? null,
      },
      unknownCallers: unknownCallersIn(exchange),
      sample: running.size <= MOST_COMPARING_TO_SAMPLE ? sampleOf(exchange, refusal) : undefined,
    });
  }

  return {
    start(exchange) {
      const { envelope } = exchange.request;
      const [day, target] = [clock.iso(new Date()).slice(0, 10), targetOf(envelope.lpuId, exchange.referenceData.lpus)];
      if (running.size >= MOST_COMPARING) {
        counter.inc({ result: SKIPPED });
        writer.countSkipped(day, target);
        return;
      }
      const comparing: Promise<void> = run(exchange, day, target)
        .catch((err: unknown) => {
          logger.warn({ err, requestId: envelope.id }, 'could not store a comparison');
          writer.countSkipped(day, target);
        })
        .finally(() => running.delete(comparing));
      running.add(comparing);
    },
    idle: () => Promise.all(running),
  };
}
