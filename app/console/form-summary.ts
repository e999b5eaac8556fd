import type { Translate } from '../messages';
import type { Problem } from '../messages/errors';
import type { Field } from './components';
import type { FormState } from './form-state';

/** What stands above a form that is shown again, in the words that its fields use. */
export interface FormSummary {
  problems: (Problem & { label?: string })[];
  changes: { name: string; label: string; opened: string; current: string; typed: string }[];
}

function inWords(t: Translate, field: Field | undefined, values: string[]): string {
  if (field?.type === 'checkbox') return t(values.length > 0 ? 'yes' : 'no');
  const labelOf = (value: string): string => field?.options?.find(([choice]) => String(choice) === value)?.[1] ?? value;
  return values.map(labelOf).join(', ') || '—';
}

export function formSummary(t: Translate, form: FormState, drawn: Map<string, Field>): FormSummary {
  return {
    problems: form.problems.map((problem) => ({ ...problem, label: drawn.get(problem.field ?? '')?.label })),
    changes: (form.conflict?.changes ?? []).map(({ name, opened, current, typed }) => {
      const field = drawn.get(name);
      return {
        name,
        label: field?.label ?? name,
        opened: inWords(t, field, opened),
        current: inWords(t, field, current),
        typed: typed ? inWords(t, field, typed) : t('change.untouched'),
      };
    }),
  };
}
