import { Router, type Request } from 'express';
import type { Services } from '../../services';
import { ALGORITHMS, signingKey, stateOf } from '../../tokens/keys/key';
import {
  DEFAULT_ROTATION_DELAY_SECONDS,
  MAX_ROTATION_DELAY_SECONDS,
  MIN_ROTATION_DELAY_SECONDS,
} from '../../tokens/keys/store';
import { oneOf, required, wholeNumber } from '../fields';
import { readForm, submission } from '../form';
import { render, type Page } from '../page';

const ROTATION = {
  algorithm: required(oneOf(ALGORITHMS)),
  delay: required(wholeNumber(MIN_ROTATION_DELAY_SECONDS, MAX_ROTATION_DELAY_SECONDS)),
};

const kidIn = (request: Request): string => String(request.params.kid);

export function keyRoutes({ keyring, tokens: { keys, referenceData } }: Services): Router {
  const listPage: Page = async (_request, response) => {
    const [all, now] = [await keys.list(), Date.now()];
    render(response, 'keys/list', 'menu.keys', {
      keys: all.toReversed().map((key) => ({ ...key, state: stateOf(key, now) })),
      algorithms: ALGORITHMS,
      current: signingKey(all, now)?.algorithm,
      defaultDelay: DEFAULT_ROTATION_DELAY_SECONDS,
    });
  };

  const rotate = submission(listPage, async (_request, response) => {
    const { algorithm, delay } = await readForm(response, ROTATION);
    await keys.rotate(response.locals.actor, algorithm, delay);
    await referenceData.refresh();
    return ['/admin/keys', 'key.rotated'];
  });

  const withdraw = submission(listPage, async (request, response) => {
    await keys.withdraw(response.locals.actor, kidIn(request));
    await referenceData.refresh();
    return ['/admin/keys', 'key.wasWithdrawn'];
  });

  const reveal = submission(listPage, async (request, response) => {
    const secret = keyring.encrypt(await keys.reveal(response.locals.actor, kidIn(request)));
    return ['/admin/keys', { key: 'key.revealed', secret }];
  });

  return Router()
    .get('/', listPage)
    .post('/rotate', rotate)
    .post('/:kid/withdraw', withdraw)
    .post('/:kid/reveal', reveal);
}
