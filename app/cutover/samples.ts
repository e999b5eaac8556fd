// What is kept of the vendor's tokens and refusals: which of the values that we know stands where, but not the values.
import jwt from 'jsonwebtoken';
import { DEFAULT_LIFETIME_SECONDS } from '../applications/application';
import type { Keyring } from '../crypto/keyring';
import { valid } from '../identifiers/parsed';
import type { Clock } from '../time/clock';
import { signingKey } from '../tokens/keys/key';
import { leavesOf, PART_OF, type Fields, type Part, type Template } from '../tokens/layout/layout';
import { FORMS, parseTime, placeholderOf } from '../tokens/layout/values';
import type { Forms, ValueName, Values } from '../tokens/layout/values';
import type { Refusal } from '../tokens/refusals';
import { createConstantTest, isAnonymous } from './constants';
import type { Exchange } from './exchange';
import type { VendorRefusal, VendorToken } from './vendor-answer';

export interface SampledField {
  path: string[];
  type: string;
  /** The placeholders that would give this value. */
  fits: string[];
  /** Keyed, and so only good for telling whether two values are equal. */
  hash: string;
  /** Kept only if it may be a constant. */
  value?: Template;
}

export interface Sample {
  /** A newer sample takes the place of the one in its slot, so they are few, recent, and of different patients. */
  slot: string;
  part: Exclude<Part, 'doctor'>;
  isDoctors: boolean;
  /** The values that we knew for the request, and those of them that were blank or false. */
  known: ValueName[];
  blank: ValueName[];
  fields: SampledField[];
  token?: {
    /** The key that we would have signed it with, and whether that verifies it. */
    kid: string | undefined;
    isVerified: boolean;
    /** In seconds. */
    lifetime: { application: string; vendor: number; ours: number } | undefined;
    answerFields: string[];
  };
}

export type Sampler = (exchange: Exchange, ourRefusal: Refusal | undefined) => Sample | undefined;

const SLOTS = 128;
const MAX_FIELDS = 60;
const CLOCKS_DIFFER_BY_SECONDS = 2;

const typeOf = (value: unknown): string => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);

function placeholdersFor(value: Template, known: Values, clock: Clock): string[] {
  return (Object.entries(known) as [ValueName, unknown][]).flatMap(([name, ours]) => {
    if (ours === undefined) return [];
    if (name === 'begin' || name === 'end') {
      const time = parseTime(value, clock.zone);
      return time && Math.abs(time.seconds - Number(ours)) <= CLOCKS_DIFFER_BY_SECONDS
        ? placeholderOf(name, time.form)
        : [];
    }
    const forms = Object.entries(FORMS[name] as Forms<unknown>);
    return forms.filter(([, write]) => write(ours, clock) === value).map(([form]) => placeholderOf(name, form));
  });
}

function tokenValues({ request, referenceData, patient }: Exchange, { begin, end, hasEnd }: VendorToken): Values {
  const { envelope, parameters, tokenType } = request;
  const caller = referenceData.callers.named(envelope.application);
  return {
    lpu: referenceData.lpus.find(envelope.lpuId)?.guid,
    // Our ЦОД token has a card only if the request names one.
    card: tokenType === 'LpuToken' ? patient?.knownAs.card : (valid(parameters.mkab) ?? 'none'),
    person: patient?.knownAs.person,
    begin,
    end: hasEnd ? end : undefined,
    login: parameters.login ?? '',
    application: caller?.name,
    privilege: caller?.privilege,
    doctor: valid(parameters.userGuid),
    doctorLpu: valid(parameters.userLpu),
  };
}

function refusalValues({ status, code, message, body }: VendorRefusal, ours: Refusal | undefined): Values {
  const alike = ours?.body.message_code === code ? ours?.body : undefined;
  const hasOurText = leavesOf(body).some(([, value]) => value === alike?.message);
  return { status, code, message: hasOurText ? alike?.message : message, type: alike?.type };
}

function tokenFacts(
  { request, referenceData }: Exchange,
  { token, begin, end, hasEnd, body }: VendorToken,
): Sample['token'] {
  const key = signingKey(referenceData.keys, Date.now());
  const caller = referenceData.callers.named(request.envelope.application);
  let isVerified = false;
  if (key) {
    const options = { algorithms: [key.algorithm], ignoreExpiration: true, ignoreNotBefore: true };
    // With a key in hand the callback is called at once.
    jwt.verify(token, key.verifyWith, options, (error) => (isVerified = error === null));
  }
  const ours = caller?.lifetimeSeconds ?? DEFAULT_LIFETIME_SECONDS;
  const lifetime = caller && hasEnd ? { application: caller.name, vendor: Math.round(end - begin), ours } : undefined;
  return {
    kid: key?.kid,
    isVerified,
    lifetime,
    answerFields: Object.keys(body).filter(isAnonymous).slice(0, MAX_FIELDS),
  };
}

export function createSampler(keyring: Keyring, clock: Clock): Sampler {
  const mayBeConstant = createConstantTest();

  function sampleFields(fields: Fields, known: Values, exchange: Exchange): SampledField[] {
    const leaves = leavesOf(fields).filter(([path]) => isAnonymous(path));
    return leaves.slice(0, MAX_FIELDS).map(([path, value]) => {
      const hash = keyring.mac('identifier', `vendor:${JSON.stringify(value)}`);
      const kept = mayBeConstant(path, value, hash, exchange) ? value : undefined;
      return { path, type: typeOf(value), fits: placeholdersFor(value, known, clock), hash, value: kept };
    });
  }

  return (exchange, ourRefusal) => {
    const { request, answer, patient } = exchange;
    if (answer.outcome === 'failed' || (answer.outcome === 'refused' && Object.keys(answer.body).length === 0))
      return undefined;
    const isToken = answer.outcome === 'issued';
    const part = isToken ? PART_OF[request.tokenType] : 'refusal';
    const known = isToken ? tokenValues(exchange, answer) : refusalValues(answer, ourRefusal);
    const isDoctors = known.doctor !== undefined;
    const who = patient?.person ?? patient?.card ?? JSON.stringify(request.offered);
    const spread = keyring.mac('identifier', JSON.stringify([who, known.application, known.login, known.code]));
    const namesOf = (test: (value: unknown) => boolean): ValueName[] =>
      (Object.keys(known) as ValueName[]).filter((name) => test(known[name]));
    return {
      slot: `${part} ${isDoctors} ${Buffer.from(spread, 'base64url').readUInt16BE() % SLOTS}`,
      part,
      isDoctors,
      known: namesOf((value) => value !== undefined),
      blank: namesOf((value) => value === '' || value === false),
      fields: sampleFields(isToken ? answer.claims : answer.body, known, exchange),
      token: isToken ? tokenFacts(exchange, answer) : undefined,
    };
  };
}
