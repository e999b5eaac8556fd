import type { Response } from 'express';
import type { FormValues } from './form';
import { renderTemplate } from './templates';
import type { Choice, ViewHelpers } from './view-helpers';

export interface Field {
  name: string;
  label: string;
  hideLabel?: boolean;
  hint?: string;
  /** A text field with `options` is a drop-down list. */
  type?: 'text' | 'search' | 'password' | 'date' | 'file' | 'textarea' | 'checkbox' | 'checkboxes';
  /** The stored value. What the user has typed takes its place. */
  value?: string | number | boolean | readonly string[] | null;
  options?: readonly Choice[];
  /** The label of a drop-down list's empty entry. */
  blank?: string;
  /** The id of a `<datalist>` of suggestions. */
  list?: string;
  size?: 'short' | 'wide';
  autocomplete?: string;
  autofocus?: boolean;
}

/** A button that posts. With a `warning` it first unfolds, which asks for confirmation without a script. */
export interface Action {
  url: string;
  label: string;
  warning?: string | false;
  /** The label of the confirming button, if it differs. */
  submit?: string;
  values?: Record<string, string | number>;
}

/** The pieces of markup that every template may use. Each returns HTML, for `<%- %>`. */
export interface Components {
  field: (field: Field) => string;
  action: (action: Action) => string;
  tag: (text: string, tone: 'good' | 'bad' | 'warn' | 'plain') => string;
  /** Belongs in every form that posts. */
  hiddenFields: () => string;
  /** What was sent in the form that is being shown again. */
  typed: FormValues;
}

/** `labels` collects each field's label as it is drawn, so that the summary of errors can name the fields. */
export function components(response: Response, helpers: ViewHelpers, labels: Map<string, string>): Components {
  const { typed, problems } = response.locals.form;
  const partial = (name: string, data: object): string => renderTemplate(response.app, `partials/${name}`, data).trim();

  const hiddenFields = (): string => partial('hidden', { values: { _csrf: response.req.csrfToken?.() } });

  function field({ type = 'text', ...given }: Field): string {
    const problem = problems.find((one) => one.field === given.name);
    labels.set(given.name, given.label);
    return partial('field', {
      field: given,
      type,
      // A password is never sent back.
      value: type === 'password' ? '' : (typed[given.name] ?? given.value ?? ''),
      error: problem && helpers.sentence(problem.text),
    });
  }

  return {
    field,
    action: (action) =>
      partial('action', { action, hidden: hiddenFields() + partial('hidden', { values: action.values ?? {} }) }),
    tag: (text, tone) => partial('tag', { text, tone }),
    hiddenFields,
    typed,
  };
}
