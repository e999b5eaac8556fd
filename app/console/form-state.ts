import type { Problem } from '../messages/errors';

/** A form's values by field, as a browser sends them. */
export type FormValues = Partial<Record<string, string | string[]>>;

/** A field that someone else has changed while the form was open. Each value is a list, as for checkboxes. */
export interface ChangedField {
  name: string;
  opened: string[];
  current: string[];
  /** What this user made of it, if they changed it too. */
  typed?: string[];
}

/** What the next page needs to show a form again. */
export interface FormState {
  typed: FormValues;
  problems: readonly Problem[];
  /** Set if the record has changed since the form was opened. `openedField` describes the record as it is now. */
  conflict?: { changes: ChangedField[]; openedField: string };
}
