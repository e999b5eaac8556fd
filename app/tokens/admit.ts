import { inScope, type Scope } from '../access/scope';
import type { Caller } from '../applications/callers';
import type { Guid, UserGuid } from '../identifiers/guid';
import { Malformed, valid } from '../identifiers/parsed';
import type { Lpu } from '../registry/lpus/lpu';
import type { ReferenceData } from './reference-data';
import type { Question } from './request/methods';
import { malformed } from './request/parameters';
import { invalid, Refusal } from './refusals';
import type { TokenRequest } from './request';

export interface Doctor {
  userLpu: Guid;
  userGuid: UserGuid;
}

export interface Admitted {
  refusal?: undefined;
  caller: Caller;
  /** Whose tokens the application may have. An ЛПУ is already within it; a ЦОД token needs an open card there. */
  scope: Scope;
  /** `undefined` for a ЦОД token. */
  lpu: Lpu | undefined;
  doctor: Doctor | undefined;
  question: Question;
}

/** A refusal, with the application and the ЛПУ if they were recognised, so that the history can name them. */
export interface NotAdmitted {
  refusal: Refusal;
  caller?: Caller;
  lpu?: Lpu;
}

const DOCTOR_PARAMETERS = ['userLpu', 'userGuid', 'login'] as const;

function checkApplication(caller: Caller, { envelope, parameters, method }: TokenRequest): Refusal | undefined {
  if (!caller.enabled) return new Refusal('disabled_application');
  if (!caller.allowsAddress(envelope.address)) return new Refusal('address_forbidden');
  if (caller.requiresSecret && !caller.acceptsSecret(envelope.secret)) return new Refusal('wrong_secret');
  if (caller.doctor === 'never' && DOCTOR_PARAMETERS.every((name) => parameters[name] !== undefined)) {
    return new Refusal('doctor_forbidden');
  }
  return method && !caller.methods.includes(method) ? new Refusal('method_forbidden') : undefined;
}

function checkLpus(
  caller: Caller,
  { tokenType, parameters }: TokenRequest,
  lpu: Lpu | undefined,
  { lpus }: ReferenceData,
): Refusal | undefined {
  if (tokenType === 'LpuToken' && !lpu) return new Refusal('unknown_lpu');
  if (lpu && !inScope(caller.scope, lpu.id)) return new Refusal('host_forbidden');
  const { userLpu } = parameters;
  const known = userLpu === undefined || (!(userLpu instanceof Malformed) && lpus.byGuid(userLpu));
  return known ? undefined : new Refusal('unknown_doctor_lpu');
}

function readDoctor(caller: Caller, { parameters }: TokenRequest): Doctor | Refusal | undefined {
  const { userGuid, login } = parameters;
  const userLpu = valid(parameters.userLpu);
  if (userLpu === undefined && userGuid === undefined && caller.doctor !== 'required') return undefined;
  if (userLpu === undefined || userGuid === undefined || login === undefined) {
    const missing = DOCTOR_PARAMETERS.filter((name) => parameters[name] === undefined).join(', ');
    return invalid(
      `Для токена от имени врача нужны вместе userLpu (GUID), userGuid (GUID) и login; не указано: ${missing}.`,
    );
  }
  return userGuid instanceof Malformed ? malformed('userGuid', userGuid) : { userLpu, userGuid };
}

/** The checks that need no patient, in the order that callers rely on: application, ЛПУ, parameters. */
export function admit(request: TokenRequest, referenceData: ReferenceData): Admitted | NotAdmitted {
  const { envelope, question } = request;
  const caller = referenceData.callers.named(envelope.application);
  const lpu = envelope.lpuId === undefined ? undefined : referenceData.lpus.find(envelope.lpuId);
  if (!caller) return { refusal: new Refusal('unknown_application'), lpu };

  const refusal = checkApplication(caller, request) ?? checkLpus(caller, request, lpu, referenceData);
  if (refusal) return { refusal, caller, lpu };
  if (question instanceof Refusal) return { refusal: question, caller, lpu };
  const doctor = readDoctor(caller, request);
  if (doctor instanceof Refusal) return { refusal: doctor, caller, lpu };
  return { caller, scope: caller.scope, lpu, doctor, question };
}
