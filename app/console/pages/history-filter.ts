import type { Response } from 'express';
import { METHODS } from '../../applications/application';
import { OUTCOMES } from '../../history/entry';
import type { HistoryFilter } from '../../history/filter';
import type { StaffEvent } from '../../history/staff-actions';
import { parseDay } from '../../identifiers/date';
import { parseGuid, parseUserGuid } from '../../identifiers/guid';
import { mask } from '../../identifiers/text';
import type { Clock } from '../../time/clock';
import type { LpuIndex } from '../../registry/lpu';
import { REASONS } from '../../tokens/refusals';
import { ipAddress, knownLpu, oneOf, optional, rowId, text } from '../fields';
import { readFilters } from '../form';

export const HISTORY_CHOICES = { outcomes: OUTCOMES, reasons: REASONS, methods: METHODS };
export const DAYS = { from: optional(parseDay), to: optional(parseDay) };

/** The filter in the URL, and the same as the staff log may hold it. */
export async function readHistoryFilter(
  response: Response,
  clock: Clock,
  lpus: LpuIndex,
): Promise<{ filter: HistoryFilter; facts: StaffEvent['facts'] } | undefined> {
  const form = await readFilters(response, {
    ...DAYS,
    login: optional(text),
    outcome: optional(oneOf(OUTCOMES)),
    reason: optional(oneOf(REASONS)),
    application: optional(rowId),
    lpu: optional(knownLpu(lpus)),
    method: optional(oneOf(METHODS)),
    patient: optional(parseGuid),
    doctor: optional(parseUserGuid),
    address: optional(ipAddress),
    number: optional(text),
    jti: optional(parseGuid),
  });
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
