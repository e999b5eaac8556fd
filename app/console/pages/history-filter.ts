import type { Response } from 'express';
import { METHODS } from '../../applications/application';
import { OUTCOMES } from '../../history/entry';
import type { HistoryFilter } from '../../history/filter';
import type { StaffEvent } from '../../history/staff-actions';
import { parseDay, type Day } from '../../identifiers/date';
import { parseGuid, parseUserGuid, type Guid } from '../../identifiers/guid';
import { mask } from '../../identifiers/text';
import type { Lpu, LpuIndex } from '../../registry/lpu';
import type { Clock } from '../../time/clock';
import { REASONS } from '../../tokens/refusals';
import { ipAddress, knownLpu, NOT_LISTED, optional, parsed, ROW_IDS } from '../fields';
import { readFilters } from '../form';

export const HISTORY_CHOICES = { outcomes: OUTCOMES, reasons: REASONS, methods: METHODS };
export const DAYS = [parsed(optional('from'), parseDay), parsed(optional('to'), parseDay)];

export type Days = Partial<Record<'from' | 'to', Day>>;

type Filters = Days &
  Pick<HistoryFilter, 'outcome' | 'reason' | 'method' | 'patient' | 'doctor' | 'address' | 'number'> & {
    login?: string;
    application?: number;
    lpu?: Lpu;
    jti?: Guid;
  };

/** The filter in the URL, and the same as the staff log may hold it. */
export async function readHistoryFilter(
  response: Response,
  clock: Clock,
  lpus: LpuIndex,
): Promise<{ filter: HistoryFilter; facts: StaffEvent['facts'] } | undefined> {
  const form = await readFilters<Filters>(response, [
    ...DAYS,
    optional('login'),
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
  const { from, to, login, application, lpu, jti, ...rest } = form;
  return {
    filter: {
      ...rest,
      ...clock.span({ from, to }),
      loginPrefix: login,
      applicationId: application,
      lpuId: lpu?.id,
      requestId: jti,
    },
    facts: { ...form, lpu: lpu?.name, number: form.number && mask(form.number) },
  };
}
