import type { Request, RequestHandler, Response } from 'express';
import { body, matchedData, query, validationResult } from 'express-validator';
import { Malformed } from '../identifiers/parsed';
import { InputError, type Text } from '../messages/errors';
import { TooManyAttempts } from '../staff/sign-in';
import type { Field } from './fields';
import { redirect, type Notice, type Page } from './page';

export type Shape = Record<string, Field<unknown>>;
export type Values<Form extends Shape> = {
  [Name in keyof Form]: Form[Name] extends Field<infer Value> ? Value : never;
};

/** The key of an error that belongs to no field. */
const WHOLE_FORM = '';

export class FormErrors extends Error {
  constructor(readonly byField: Record<string, Text>) {
    super('the form has errors');
  }
}

/** Reads a form, or for a GET its filters, and keeps what was typed for the page. Throws `FormErrors`. */
export async function readForm<Form extends Shape>(response: Response, form: Form): Promise<Values<Form>> {
  const { req: request } = response;
  const posted = request.method === 'POST';
  const sent = (posted ? (request.body ?? {}) : request.query) as Partial<Record<string, string | string[]>>;
  // The chains work on a copy, because they replace what they read.
  const copy = { [posted ? 'body' : 'query']: { ...sent } };
  for (const [name, field] of Object.entries(form)) {
    if (posted || sent[name] !== undefined) response.locals.typed[name] = sent[name] ?? '';
    await field((posted ? body : query)(name))
      .custom((value) => !(value instanceof Malformed))
      .withMessage((value: Malformed) => value.text)
      .run(copy);
  }
  const errors = validationResult(copy).formatWith((error) => error.msg as Text);
  if (!errors.isEmpty()) throw new FormErrors(errors.mapped());
  return matchedData<Values<Form>>(copy);
}

/** Resolves to `undefined` if the user has something to put right, which the next page rendered will show. */
export async function orShowErrors<Result>(response: Response, work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof FormErrors) response.locals.errors = error.byField;
    else if (error instanceof InputError) response.locals.errors = { [error.field ?? WHOLE_FORM]: error.text };
    else throw error;
    if (error instanceof TooManyAttempts) response.status(429).set('Retry-After', String(error.retryAfterSeconds));
    else response.status(400);
    return undefined;
  }
}

export function readFilters<Form extends Shape>(response: Response, form: Form): Promise<Values<Form> | undefined> {
  return orShowErrors(response, readForm(response, form));
}

export type Done = [url: string, notice?: Notice['key'] | Notice];

/** Handles a POST: on to the next page with a confirmation, or back to `page` with the errors and the typed values. */
export function submission(page: Page, act: (request: Request, response: Response) => Promise<Done>): RequestHandler {
  return async (request, response) => {
    const done = await orShowErrors(response, act(request, response));
    if (!done) return page(request, response);
    const [url, notice] = done;
    return redirect(response, url, typeof notice === 'string' ? { key: notice } : notice);
  };
}
