import { randomUUID } from 'node:crypto';
import type { Response } from 'express';
import { WHOLE_REGION } from '../access/scope';
import { valid } from '../identifiers/parsed';
import type { Lpu, LpuIndex } from '../registry/lpus/lpu';
import { openedField, type StoredValue, type StoredValues } from './edit-conflicts';
import { knownLpu } from './fields';
import type { FormValues } from './form-state';
import { LONGEST_DROP_DOWN, lpuLabel, lpusWithin } from './lpu-choice';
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
  value?: StoredValue;
  options?: readonly Choice[];
  /** The label of a drop-down list's empty entry. */
  blank?: string;
  /** The id of a `<datalist>` of suggestions. */
  list?: string;
  size?: 'short' | 'wide';
  autocomplete?: string;
  autofocus?: boolean;
}

/** A choice among the user's ЛПУ: a drop-down list of a few, or else a box that suggests them as one types. */
export interface LpuField extends Pick<Field, 'name' | 'label' | 'hint' | 'blank' | 'size'> {
  lpus: LpuIndex;
  /** A GUID or МКОД. */
  value?: string;
  /** Offers only these. */
  among?: readonly Lpu[];
  /** Choices that are not ЛПУ. */
  more?: readonly Choice[];
  /** Offers every ЛПУ of the region, even to a user who is limited to some hosts. */
  anyHost?: boolean;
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
  lpuField: (field: LpuField) => string;
  action: (action: Action) => string;
  tag: (text: string, tone: 'good' | 'bad' | 'warn' | 'plain') => string;
  /** Belongs in every form that posts. A form that edits a record passes the record's values. */
  hiddenFields: (stored?: StoredValues) => string;
  /** What was sent in the form that is being shown again. */
  typed: FormValues;
}

/** `drawn` collects the fields as they are drawn, so that the summary above the form can name them. */
export function components(response: Response, helpers: ViewHelpers, drawn: Map<string, Field>): Components {
  const { typed, problems } = response.locals.form;
  const partial = (name: string, data: object): string => renderTemplate(response.app, `partials/${name}`, data).trim();

  function hiddenFields(stored?: StoredValues): string {
    const values = {
      _csrf: response.req.csrfToken?.(),
      _form: randomUUID(),
      ...(stored && { _opened: openedField(response, stored) }),
    };
    return partial('hidden', { values });
  }

  function field({ type = 'text', ...given }: Field, shown = typed[given.name] ?? given.value): string {
    const problem = problems.find((one) => one.field === given.name);
    drawn.set(given.name, { ...given, type });
    return partial('field', {
      field: given,
      type,
      // A password is never sent back.
      value: type === 'password' ? '' : (shown ?? ''),
      error: problem && helpers.sentence(problem.text),
    });
  }

  function lpuField({ lpus, among = lpus.all, more = [], anyHost, ...given }: LpuField): string {
    const offered = lpusWithin(among, anyHost ? WHOLE_REGION : response.locals.scope);
    const choicesBy = (valueOf: (lpu: Lpu) => string): Choice[] => [
      ...offered.map((lpu): Choice => [valueOf(lpu), lpuLabel(lpu)]),
      ...more,
    ];
    const options = choicesBy((lpu) => lpu.guid);
    const text = String(typed[given.name] ?? given.value ?? '');
    const isOther = more.some(([value]) => value === text);
    const chosen = isOther ? undefined : valid(knownLpu(lpus, response.locals.scope)(text.trim()));
    if (offered.length <= LONGEST_DROP_DOWN) return field({ ...given, options }, chosen?.guid ?? text);

    // The box holds a code, so the hint says whose it is.
    const codeOf = (lpu: Lpu): string => lpu.mcod ?? lpu.guid;
    const list = `${given.name}-list`;
    const hint = [given.hint, chosen?.name ?? helpers.t('lpuField.hint')].filter(Boolean).join('. ');
    const box = field({ ...given, type: 'search', options, list, hint }, chosen ? codeOf(chosen) : text);
    return box + partial('suggestions', { id: list, options: choicesBy(codeOf) });
  }

  return {
    field: (given) => field(given),
    lpuField,
    action: (action) =>
      partial('action', { action, hidden: hiddenFields() + partial('hidden', { values: action.values ?? {} }) }),
    tag: (text, tone) => partial('tag', { text, tone }),
    hiddenFields,
    typed,
  };
}
