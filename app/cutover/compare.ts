import type { Explanation } from '../tokens/explain';
import type { VendorAnswer } from './vendor-answer';
import type { VendorPatient } from './vendor-patient';

/** The worst come first. */
export const DIFFERENCES = [
  'different_patient',
  'only_ours',
  'only_vendor',
  'different_card',
  'different_refusal',
] as const;
export const RESULTS = ['same', ...DIFFERENCES, 'not_compared'] as const;
export type Result = (typeof RESULTS)[number];

/** `cause` is our reason for a refusal, or what else sets the two answers apart. */
export interface Verdict {
  result: Result;
  cause: string;
}

/** `isMadeUp` says that our token would carry a GUID which the clinics have never seen. */
export type OurAnswer = Pick<Explanation, 'decision' | 'people'> & { isForLpu: boolean; isMadeUp: boolean };

export const OTHER_GUID = 'other_guid';

const SAME: Verdict = { result: 'same', cause: '' };

function compareTokens(patient: VendorPatient, { decision, people, isForLpu, isMadeUp }: OurAnswer): Verdict {
  const isOthers = patient.people.some((person) => person !== decision.person);
  // The patient is the same, but a service that reads the person's GUID would get another from us.
  const sameButForGuid: Verdict = { result: 'same', cause: OTHER_GUID };
  if (isForLpu && patient.card === decision.card) return isOthers ? sameButForGuid : SAME;
  if (patient.people.length === 0) {
    return isMadeUp
      ? { result: 'not_compared', cause: 'made_up' }
      : { result: 'different_patient', cause: 'unknown_guid' };
  }
  if (isOthers) return { result: 'different_patient', cause: 'other_person' };
  if (!isForLpu) return patient.hasUnknownPerson && !patient.knownAs.person ? sameButForGuid : SAME;
  if (patient.card === undefined) return SAME;
  // Cards that share a person GUID and contradict each other are not known to be one human's.
  if (people.some(({ guid, inConflict }) => guid === decision.person && inConflict))
    return { result: 'different_patient', cause: 'conflict' };
  return {
    result: 'different_card',
    cause: patient.knownAs.card ? 'other_card' : isMadeUp ? 'made_up' : 'unknown_guid',
  };
}

/** Pure. `ours` is `undefined` if we could not work out an answer. */
export function compare(
  vendor: VendorAnswer,
  patient: VendorPatient | undefined,
  ours: OurAnswer | undefined,
): Verdict {
  if (vendor.outcome === 'failed') return { result: 'not_compared', cause: vendor.cause };
  const refusal = ours?.decision.refusal;
  if (!ours || refusal?.reason === 'unavailable') return { result: 'not_compared', cause: 'unavailable' };
  if (vendor.outcome === 'refused') {
    if (!refusal) return { result: 'only_ours', cause: 'vendor_refused' };
    const isSame = vendor.status === refusal.body.code && vendor.code === refusal.body.message_code;
    return isSame ? SAME : { result: 'different_refusal', cause: refusal.reason };
  }
  if (refusal) return { result: 'only_vendor', cause: refusal.reason };
  const isReadable = patient && Object.keys(vendor.claims).length > 0;
  return isReadable ? compareTokens(patient, ours) : { result: 'not_compared', cause: 'vendor_unreadable' };
}
