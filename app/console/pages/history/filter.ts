import type { Response } from 'express';
import type { Scope } from '../../../access/scope';
import { METHODS } from '../../../applications/application';
import { OUTCOMES } from '../../../history/entry';
import type { HistoryFilter, PatientGuids } from '../../../history/filter';
import type { StaffEvent } from '../../../history/staff-actions';
import { parseDay, type Day } from '../../../identifiers/date';
import { parseGuid, parseUserGuid, type Guid } from '../../../identifiers/guid';
import { mask } from '../../../identifiers/text';
import type { Lpu, LpuIndex } from '../../../registry/lpus/lpu';
import type { Services } from '../../../services';
import { REASONS as OUR_REASONS, VENDOR_REASONS } from '../../../tokens/refusals';
import { checkbox, ipAddress, knownLpu, NOT_LISTED, optional, parsed, ROW_IDS } from '../../fields';
import { readFilters } from '../../form';

const REASONS = [...OUR_REASONS, ...Object.values(VENDOR_REASONS)];
export const HISTORY_CHOICES = { outcomes: OUTCOMES, reasons: REASONS, methods: METHODS };
export const DAYS = [parsed(optional('from'), parseDay), parsed(optional('to'), parseDay)];

export type Days = Partial<Record<'from' | 'to', Day>>;

type Filters = Days &
  Pick<HistoryFilter, 'outcome' | 'reason' | 'method' | 'doctor' | 'address' | 'number'> & {
    login?: string;
    /** `login` is the whole login, and not its start. */
    whole: boolean;
    patient?: Guid;
    application?: number;
    lpu?: Lpu;
    jti?: Guid;
  };

/** A card's GUID finds that card's rows, and a person's all of theirs. It is looked for even if it is no longer known. */
async function guidsToFind(services: Services, scope: Scope, guid: Guid): Promise<PatientGuids> {
  const { cards, people } = await services.people.identitiesOf(scope, guid);
  if (cards.includes(guid)) return { cards: [guid], people: [] };
  // A limited reader must not learn that a refusal in their host concerned a patient of another.
  if (scope.lpuIds && cards.length === 0) return { cards: [], people: [] };
  return { cards: [guid], people: [guid, ...people.filter((other) => other !== guid)] };
}

/** The filter in the URL, and the same as the staff log may hold it. */
export async function readHistoryFilter(
  response: Response,
  services: Services,
  lpus: LpuIndex,
): Promise<{ filter: HistoryFilter; facts: StaffEvent['facts'] } | undefined> {
  const form = await readFilters<Filters>(response, [
    ...DAYS,
    optional('login'),
    checkbox('whole'),
    optional('outcome').isIn(OUTCOMES).withMessage(NOT_LISTED),
    optional('reason').isIn(REASONS).withMessage(NOT_LISTED),
    optional('application').isInt(ROW_IDS).withMessage(NOT_LISTED).toInt(),
    parsed(optional('lpu'), knownLpu(lpus)),
    optional('method').isIn(METHODS).withMessage(NOT_LISTED),
    parsed(optional('patient'), parseGuid),
    parsed(optional('doctor'), parseUserGuid),
    parsed(optional('address'), ipAddress),
    optional('number'),
    parsed(optional('jti'), parseGuid),
  ]);
  if (!form) return undefined;
  const { from, to, login, whole, patient, application, lpu, jti, ...rest } = form;
  return {
    filter: {
      ...rest,
      ...services.clock.span({ from, to }),
      login: whole ? login : undefined,
      loginPrefix: whole ? undefined : login,
      patient: patient && (await guidsToFind(services, response.locals.scope, patient)),
      applicationId: application,
      lpuId: lpu?.id,
      requestId: jti,
    },
    facts: { ...form, whole: undefined, lpu: lpu?.name, number: form.number && mask(form.number) },
  };
}
