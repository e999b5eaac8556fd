// Decides which of the vendor's values may be kept, as candidates for a layout's constants. A value that has not
// changed so far may still be the name of the one doctor, clinic or kind of refusal that we have seen.
import { parseName } from '../identifiers/name';
import type { Template } from '../tokens/layout/layout';
import { GUIDS, looksPersonal } from '../tokens/layout/values';
import type { Exchange } from './exchange';

/** What a value might depend on. */
type Circumstance = 'patient' | 'host' | 'doctor' | 'code';
type Circumstances = Partial<Record<Circumstance, string | number>>;

const MAX_VALUE_LENGTH = 200;
const MAX_FIELDS_REMEMBERED = 1000;
const ABOUT_A_PATIENT = /addr|mail|phone|birth|surname|family|patronymic|sex|gender|\bage\b/i;
const ABOUT_A_PLACE = /lpu|org|clinic|hospital|host|server|db|base|^mis|^mo(?:_?id)?$/i;
const ABOUT_THE_SERVICE = /^(?:aud(?:ience)?|iss)$|system|service|^ver$|version/i;
const ABOUT_THE_TOKEN = /role|type|kind|scope/i;
const ANY_REFUSAL = /^"(?:error|fail(?:ed|ure)?|ошибка)"$/i;

/** Nothing in it looks like anyone's number, date, e-mail or GUID. */
export function isAnonymous(value: unknown): boolean {
  const text = JSON.stringify(value);
  const hasGuid = text.match(GUIDS)?.some((guid) => /[^0-]/.test(guid)) === true;
  return text.length <= MAX_VALUE_LENGTH && !looksPersonal(value) && !hasGuid && !text.includes('@');
}

function namesIn({ request: { parameters }, patient }: Exchange): string[] {
  const ofCards = (patient?.found?.cards ?? []).flatMap((card) => [card.family, card.name, card.patronymic]);
  const names: unknown[] = [parameters.f, parameters.n, parameters.p, ...ofCards];
  return names.filter((name): name is string => typeof name === 'string' && name.length > 1);
}

/** The vendor's words, without digits, GUIDs, and whatever may be a name. */
export function withoutPersonalData(text: string, exchange: Exchange): string {
  const names = namesIn(exchange);
  const mayBeName = (word: string, at: number, all: string): boolean =>
    names.some((name) => name.includes(parseName(word) ?? '') && word.length > 2) ||
    /^(?!СНИЛС)\p{Lu}{5}/u.test(word) ||
    (/^\p{Lu}\p{Ll}/u.test(word) && /[^\s.!?]\s*$/.test(all.slice(0, at)));
  return text
    .replace(GUIDS, '…')
    .replace(/\d/g, '*')
    .replace(/\p{L}+/gu, (word, at: number, all: string) => (mayBeName(word, at, all) ? '…' : word));
}

function circumstancesOf({ request, referenceData: { lpus }, answer, patient }: Exchange): Circumstances {
  if (answer.outcome === 'refused')
    return { patient: JSON.stringify(request.offered), code: answer.code ?? answer.status };
  const { userGuid } = request.parameters;
  return {
    // One human may have several GUIDs, so only a patient whom we know counts.
    patient: patient?.people[0],
    host: lpus.find(request.envelope.lpuId)?.hostId,
    doctor: typeof userGuid === 'string' ? userGuid : undefined,
  };
}

/** The circumstances in which a value must have stayed the same, while they changed. */
function proofNeeded(name: string, value: Template, { request, referenceData, answer }: Exchange): Circumstance[] {
  const text = JSON.stringify(value).toLowerCase();
  const isGeneral = typeof value === 'boolean' || value === null || ABOUT_THE_SERVICE.test(name);
  if (answer.outcome === 'refused') return isGeneral || ANY_REFUSAL.test(text) ? ['patient'] : ['code'];

  const { lpus } = referenceData;
  const lpu = lpus.find(request.envelope.lpuId);
  const namesPlace = [lpu?.name, lpu?.host].some((own) => own && text.includes(own.toLowerCase()));
  const needed: Circumstance[] = ['patient'];
  if (lpu && lpus.hosts.length > 1 && (namesPlace || (!isGeneral && ABOUT_A_PLACE.test(name)))) needed.push('host');
  if (request.parameters.userGuid !== undefined && !isGeneral && !ABOUT_THE_TOKEN.test(name)) needed.push('doctor');
  return needed;
}

export type ConstantTest = (path: string[], value: Template, hash: string, exchange: Exchange) => boolean;

export function createConstantTest(): ConstantTest {
  /** For each field, its last value, where that was first seen, and what has changed since. */
  const runs = new Map<string, { hash: string; first: Circumstances; changed: Set<string> }>();

  return (path, value, hash, exchange) => {
    const { request, answer } = exchange;
    const field = [answer.outcome === 'issued' && [request.tokenType, !request.parameters.userGuid], ...path].join();
    const last = runs.get(field);
    const run: typeof last = last?.hash === hash ? last : { hash, first: {}, changed: new Set() };
    if (runs.size > MAX_FIELDS_REMEMBERED) runs.clear();
    runs.set(field, run);
    for (const [name, now] of Object.entries(circumstancesOf(exchange)) as [Circumstance, string | undefined][]) {
      if (now !== undefined && (run.first[name] ??= now) !== now) run.changed.add(name);
    }

    if (value === request.tokenType || (path.join() === 'iss' && isAnonymous(value))) return true;
    const name = path.findLast((one) => /\w/.test(one)) ?? '';
    const text = parseName(JSON.stringify(value)) ?? '';
    const isPersonal =
      ABOUT_A_PATIENT.test(name) || !isAnonymous(value) || namesIn(exchange).some((one) => text.includes(one));
    return !isPersonal && proofNeeded(name, value, exchange).every((one) => run.changed.has(one));
  };
}
