import { InputError } from '../../messages/errors';
import { password } from '../fields';
import type { Values } from '../form';

/** A password that its own user chooses is typed twice. */
export const NEW_PASSWORD = { password, repeat: password };

export function repeatedPassword(form: Values<typeof NEW_PASSWORD>): string {
  if (form.password === form.repeat) return form.password;
  throw new InputError({ ru: 'Пароли не совпадают', en: 'The passwords differ' }, 'repeat');
}
