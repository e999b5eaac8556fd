import type { ReferenceData } from '../tokens/reference-data';
import type { TokenRequest } from '../tokens/request';
import type { VendorAnswer } from './vendor-answer';
import type { VendorPatient } from './vendor-patient';

/** A request that was passed on, and what the vendor made of it. */
export interface Exchange {
  request: TokenRequest;
  referenceData: ReferenceData;
  answer: VendorAnswer;
  /** Set with a token. */
  patient: VendorPatient | undefined;
}
