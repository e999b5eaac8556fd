import type { Response } from 'express';
import type { Precondition } from '../concurrency/precondition';
import { message } from '../messages';
import { AppError, InputError } from '../messages/errors';
import type { ChangedField, FormValues } from './form-state';

export type StoredValue = string | number | boolean | readonly string[] | null | undefined;

/** A record as its edit form shows it, by the name of each field. */
export type StoredValues = Record<string, StoredValue>;

/** What a browser sends for a value, in one form for every kind of field. */
function asSent(value: StoredValue): string[] {
  if (value === null || value === undefined || value === false) return [];
  // A browser sends a text area's line breaks as CRLF.
  return [value]
    .flat()
    .map((one) => String(one).replaceAll('\r\n', '\n').trim())
    .filter(Boolean)
    .sort();
}

const same = (one: string[], other: string[]): boolean => JSON.stringify(one) === JSON.stringify(other);

function encode(values: StoredValues): string {
  const sent = Object.entries(values).map(([name, value]) => [name, asSent(value)]);
  return Buffer.from(JSON.stringify(sent)).toString('base64url');
}

/** The field needs no signature: whoever alters it could as well have typed the values. */
function decode(field: unknown): Map<string, string[]> {
  try {
    const sent = JSON.parse(Buffer.from(String(field), 'base64url').toString()) as [string, unknown[]][];
    return new Map(sent.map(([name, values]) => [name, values.map(String)]));
  } catch {
    throw new AppError('badRequest');
  }
}

const postedField = ({ req: request }: Response): string | string[] | undefined =>
  (request.body as FormValues | undefined)?._opened;

/** The hidden field that tells a later save what the record was when its form was opened. */
export function openedField(response: Response, stored: StoredValues): string {
  const { conflict } = response.locals.form;
  // A form that comes back for a mistyped value must still notice a change made before that.
  return conflict?.openedField ?? String(postedField(response) ?? encode(stored));
}

/**
 * Refuses to save a form over a change that its user has not seen. The form then comes back with the changes listed
 * and with both people's values in it, so that saving it again loses neither. Call it after `readForm`.
 */
export function unchangedSinceOpened<Current>(
  response: Response,
  valuesOf: (current: Current) => StoredValues,
): Precondition<Current> {
  const { form } = response.locals;
  const posted = postedField(response);
  const whenOpened = posted ? decode(posted) : new Map<string, string[]>();
  return (record) => {
    const stored = valuesOf(record);
    const changes: ChangedField[] = [];
    for (const [name, opened] of whenOpened) {
      if (!Object.hasOwn(stored, name)) continue;
      const current = asSent(stored[name]);
      const typed = asSent(form.typed[name]);
      // If both want the same, as when a form is saved twice, nothing is lost.
      if (same(current, opened) || same(current, typed)) continue;
      changes.push({ name, opened, current, typed: same(typed, opened) ? undefined : typed });
    }
    if (changes.length === 0) return;
    for (const { name, current, typed } of changes) {
      if (!typed) form.typed[name] = current.length > 1 ? current : (current[0] ?? '');
    }
    form.conflict = { changes, openedField: encode(stored) };
    throw new InputError(message('form.changed'));
  };
}
