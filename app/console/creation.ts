import { setTimeout as sleep } from 'node:timers/promises';
import type { Request, RequestHandler, Response } from 'express';
import { message } from '../messages';
import { AppError, InputError } from '../messages/errors';
import type { FormSubmissions } from '../staff/form-submissions';
import { orShowErrors, submission, type FormAction } from './form';
import type { FormValues } from './form-state';
import { leaveNotice, type Page } from './page';

/** A repeat this soon is a double click, which should end as one click would, with the first one's confirmation. */
const DOUBLE_CLICK_SECONDS = 5;
const LONGEST_WAIT_SECONDS = 30;
const POLL_MS = 100;

/** Covers the values too: someone who goes back and types another record into the same form means a new one. */
function keyOf(request: Request, { locals }: Response): string | undefined {
  const sent = request.body as FormValues;
  if (!sent._form) return undefined;
  const fields = Object.keys(sent)
    .filter((name) => name !== '_csrf')
    .sort()
    .map((name) => [name, sent[name]]);
  const file = locals.upload && [locals.upload.name, request.get('Content-Length')];
  return locals.keyring.mac('fingerprint', JSON.stringify([locals.user.id, request.originalUrl, fields, file]));
}

/**
 * Like `submission`, for a form that creates something. If the same form is sent again, even at the same moment or
 * to another node, `act` does not run again, and the browser goes where the first one led.
 */
export function creation(submissions: FormSubmissions, page: Page, act: FormAction): RequestHandler {
  async function actFirst(key: string, request: Request, response: Response): Promise<string> {
    const [url, notice] = await act(request, response).catch(async (error: unknown) => {
      // After any other failure the record may exist, so the claim stays.
      if (error instanceof AppError || !request.complete) await submissions.release(key);
      throw error;
    });
    // The notice is stored first, so that whichever answer the browser follows finds it.
    if (notice) await leaveNotice(request, notice);
    await submissions.finish(key, url);
    return url;
  }

  async function actOnce(key: string, request: Request, response: Response): Promise<string> {
    while (!(await submissions.claim(key))) {
      const earlier = await submissions.find(key);
      if (earlier?.nextUrl) {
        const late = earlier.ageSeconds > DOUBLE_CLICK_SECONDS;
        if (late && !request.session.notice) await leaveNotice(request, 'form.alreadySent');
        return earlier.nextUrl;
      }
      if (earlier && earlier.ageSeconds > LONGEST_WAIT_SECONDS) {
        response.locals.form.typed = { ...(request.body as FormValues) };
        throw new InputError(message('form.outcomeUnknown'));
      }
      await sleep(POLL_MS);
    }
    return actFirst(key, request, response);
  }

  const withoutId = submission(page, act);
  return async (request, response, next) => {
    const key = keyOf(request, response);
    if (key === undefined) return withoutId(request, response, next);
    const url = await orShowErrors(response, actOnce(key, request, response));
    if (url === undefined) return page(request, response);
    response.redirect(url);
  };
}
