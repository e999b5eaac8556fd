import { message, type Language, type Text } from '.';

export type { Language, Text };

export type ErrorKind = 'badRequest' | 'forbidden' | 'notFound' | 'overloaded';

/** A failure that we expect, with a text that is fit to show. Any other error is a fault, and is only logged. */
export class AppError extends Error {
  constructor(
    readonly kind: ErrorKind,
    readonly text: Text = message(`error.${kind}`),
  ) {
    super(text.en);
  }
}

export interface Problem {
  text: Text;
  /** The form field at fault, if there is one. */
  field?: string;
}

/** Something that the person who asked can put right. A form may have `further` problems beside the first. */
export class InputError extends AppError {
  readonly problems: readonly Problem[];

  constructor(
    text: Text,
    readonly field?: string,
    further: readonly Problem[] = [],
  ) {
    super('badRequest', text);
    this.problems = [{ text, field }, ...further];
  }
}

/** Input that was not looked at, because too many earlier attempts have failed. */
export class TooManyAttempts extends InputError {
  constructor(readonly retryAfterSeconds: number) {
    super(message('signIn.tooManyAttempts', { minutes: Math.ceil(retryAfterSeconds / 60) }));
  }
}

/** Throws one `InputError` for all the problems, if there are any. */
export function rejectIfAny([first, ...further]: readonly Problem[]): void {
  if (first) throw new InputError(first.text, first.field, further);
}

/** The code of a system error (`ENOENT`) or the SQLSTATE of a database error (`23505`). */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

export function errorMessage(error: unknown): string {
  // A refused connection to a name with several addresses has a code and no message.
  return error instanceof Error ? error.message || (errorCode(error) ?? error.name) : String(error);
}
