export type Language = 'ru' | 'en';

/** A text in both of the console's languages. The API speaks Russian, and the command line English. */
export type Text = Readonly<Record<Language, string>>;

/** Something that the person who asked can put right. `field` names the form field at fault, if there is one. */
export class InputError extends Error {
  constructor(
    readonly text: Text,
    readonly field?: string,
  ) {
    super(text.en);
  }
}

/** The code of a system error (`ENOENT`) or the SQLSTATE of a database error (`23505`). */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

export function errorMessage(error: unknown): string {
  // A refused connection to a name with several addresses has a code and no message.
  return error instanceof Error ? error.message || (errorCode(error) ?? error.name) : String(error);
}
