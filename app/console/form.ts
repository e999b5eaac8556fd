import type { Request, RequestHandler, Response } from 'express';
import { matchedData, type ValidationChain } from 'express-validator';
import type { Key, Text } from '../messages';
import { InputError, rejectIfAny, TooManyAttempts, type Problem } from '../messages/errors';
import type { FormValues } from './form-state';
import { redirect, type Notice, type Page } from './page';

/**
 * Checks a posted form, or the filters in a GET's query, and keeps what was typed for the page. `Values` describes
 * what the chains leave. Throws an `InputError` with the first problem of each field.
 */
export async function readForm<Values extends object>(
  response: Response,
  chains: readonly ValidationChain[],
): Promise<Values> {
  const { req: request, locals } = response;
  const posted = request.method === 'POST';
  const sent = (posted ? (request.body ?? {}) : request.query) as FormValues;
  // The chains work on a copy, because sanitizers overwrite what they read.
  const copy = { body: { ...sent } };
  const problems: Problem[] = [];
  for (const chain of chains) {
    const { errors, fields } = (await chain.run(copy)).context;
    for (const name of fields) {
      if (posted || sent[name] !== undefined) locals.form.typed[name] = sent[name] ?? '';
    }
    if (errors[0]) problems.push({ text: errors[0].msg as Text, field: fields[0] });
  }
  rejectIfAny(problems);
  return matchedData<Values>(copy);
}

/** Resolves to `undefined` if the user has something to put right, which the next page rendered will show. */
export async function orShowErrors<Result>(response: Response, work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    response.locals.form.problems = error.problems;
    if (error instanceof TooManyAttempts) response.status(429).set('Retry-After', String(error.retryAfterSeconds));
    else response.status(response.locals.form.conflict ? 409 : 400);
    return undefined;
  }
}

/** Like `readForm`, but resolves to `undefined` if a filter is wrong, so that the page can still be shown. */
export function readFilters<Values extends object>(
  response: Response,
  chains: readonly ValidationChain[],
): Promise<Values | undefined> {
  return orShowErrors(response, readForm<Values>(response, chains));
}

/** Where the browser goes after a form has been accepted, and the confirmation that it finds there. */
export type NextPage = [url: string, notice?: Key | Notice];
export type FormAction = (request: Request, response: Response) => Promise<NextPage>;

/** Handles a POST: on to the next page with a confirmation, or back to `page` with the errors and the typed values. */
export function submission(page: Page, act: FormAction): RequestHandler {
  return async (request, response) => {
    const next = await orShowErrors(response, act(request, response));
    return next ? redirect(response, ...next) : page(request, response);
  };
}
