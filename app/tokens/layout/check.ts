import { message, type Text } from '../../messages';
import { errorMessage, InputError } from '../../messages/errors';
import { FIXED_CLAIMS, isFields, leavesOf, merged, PART_VALUES, PARTS } from './layout';
import type { Fields, Layout, Part, Template } from './layout';
import { FORMS, looksPersonal, parsePlaceholder, type ValueName } from './values';

/** A token has to fit in a header, and in the form that introspection takes. */
export const MAX_LAYOUT_LENGTH = 8000;
const MAX_DEPTH = 6;

function fault(path: string[], cause: Text): InputError {
  const place = path.join('.');
  return new InputError({ ru: `${place}: ${cause.ru}`, en: `${place}: ${cause.en}` });
}

/** The name would break the objects that we, or a verifier in JavaScript, make of the claims. */
export const isReservedName = (name: string): boolean => name in Object.prototype || name === 'toJSON';

function checkTemplate(template: Template, path: string[], allowed: readonly ValueName[]): void {
  if (path.length > MAX_DEPTH) throw fault(path, message('layout.tooDeep'));
  const placeholder = parsePlaceholder(template);
  if (placeholder) {
    const { name, form } = placeholder;
    const known = allowed.map((one) => `$${one}`).join(', ');
    if (!allowed.includes(name)) throw fault(path, message('layout.unknownValue', { name, known }));
    const forms = Object.keys(FORMS[name]);
    if (!forms.includes(form))
      throw fault(path, message('layout.unknownForm', { form, known: forms.slice(1).join(', ') || '—' }));
  } else if (typeof template === 'object' && template !== null) {
    for (const [name, inner] of Object.entries(template)) {
      if (isReservedName(name)) throw fault([...path, name], message('layout.reservedName'));
      checkTemplate(inner, [...path, name], allowed);
    }
  } else if (looksPersonal(template)) {
    throw fault(path, message('layout.personal'));
  }
}

/** A token that does not name its patient would open whomever a service takes it for. */
export function namesPatient(claims: Fields, part: Part): boolean {
  const names = leavesOf(claims).map(([, template]) => parsePlaceholder(template)?.name);
  return names.includes('person') || (part === 'lpuToken' && names.includes('card'));
}

function checkClaims(layout: Layout): void {
  for (const part of ['lpuToken', 'codToken', 'doctor'] as const) {
    const fixed = FIXED_CLAIMS.find((name) => name in layout[part]);
    if (fixed) throw fault([part, fixed], message('layout.fixedClaim'));
    if ('nbf' in layout[part] && layout[part].nbf !== '$begin:unix') throw fault([part, 'nbf'], message('layout.nbf'));
    if (part === 'doctor') continue;
    if (!namesPatient(layout[part], part)) throw fault([part], message(`layout.noPatient.${part}`));
    if (!namesPatient(merged(layout[part], layout.doctor), part))
      throw fault(['doctor'], message('layout.hidesPatient'));
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const [, position] = /position (\d+)/.exec(errorMessage(error)) ?? [];
    const cause = errorMessage(error) + (position ? `, in line ${text.slice(0, +position).split('\n').length}` : '');
    throw new InputError(message('layout.notJson', { cause }));
  }
}

/** Throws an `InputError` that names the place and the cause of the first fault. */
export function parseLayout(text: string): Layout {
  if (text.replace(/\s/g, '').length > MAX_LAYOUT_LENGTH)
    throw new InputError(message('layout.tooLong', { max: MAX_LAYOUT_LENGTH }));
  const given = parseJson(text);
  const parts = message('layout.parts', { parts: PARTS.join(', ') });
  if (!isFields(given)) throw new InputError(parts);
  const wrong = [...Object.keys(given), ...PARTS].find(
    (part) => !Object.hasOwn(PART_VALUES, part) || !isFields(given[part]),
  );
  if (wrong !== undefined) throw fault([wrong], parts);
  const layout = given as Layout;
  for (const part of PARTS) checkTemplate(layout[part], [part], PART_VALUES[part]);
  checkClaims(layout);
  return layout;
}

export const layoutText = (layout: Layout): string => JSON.stringify(layout, undefined, 2);
