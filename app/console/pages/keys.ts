import { Router, type Request } from 'express';
import { message } from '../../messages';
import type { Services } from '../../services';
import { ALGORITHMS, signingKey, stateOf, type Algorithm, type KeyState } from '../../tokens/keys/key';
import {
  DEFAULT_ROTATION_DELAY_SECONDS,
  MAX_ROTATION_DELAY_SECONDS,
  MIN_ROTATION_DELAY_SECONDS,
} from '../../tokens/keys/store';
import { creation } from '../creation';
import { NOT_LISTED, required } from '../fields';
import { readForm, submission } from '../form';
import type { Page } from '../page';
import { defineView } from '../view';

const DELAYS = { min: MIN_ROTATION_DELAY_SECONDS, max: MAX_ROTATION_DELAY_SECONDS };
const ROTATION = [
  required('algorithm').isIn(ALGORITHMS).withMessage(NOT_LISTED),
  required('delay').isInt(DELAYS).withMessage(message('field.wholeNumber', DELAYS)).toInt(),
];

const kidIn = (request: Request): string => String(request.params.kid);

const renderList = defineView<{
  keys: { kid: string; algorithm: Algorithm; state: KeyState; signsFrom: Date; fromSetting: boolean }[];
  algorithms: readonly Algorithm[];
  current: Algorithm | undefined;
  defaultDelay: number;
}>('keys/list');

export function keyRoutes({ formSubmissions, keyring, tokens: { keys, referenceData } }: Services): Router {
  const listPage: Page = async (_request, response) => {
    const [all, now] = [await keys.list(), Date.now()];
    renderList(response, 'menu.keys', {
      keys: all.toReversed().map((key) => ({
        kid: key.kid,
        algorithm: key.algorithm,
        state: stateOf(key, now),
        signsFrom: key.signsFrom,
        fromSetting: key.fingerprint !== null,
      })),
      algorithms: ALGORITHMS,
      current: signingKey(all, now)?.algorithm,
      defaultDelay: DEFAULT_ROTATION_DELAY_SECONDS,
    });
  };

  const rotate = creation(formSubmissions, listPage, async (_request, response) => {
    const { algorithm, delay } = await readForm<{ algorithm: Algorithm; delay: number }>(response, ROTATION);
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
    const { text, encoding } = await keys.exportSecret(response.locals.actor, kidIn(request));
    const key = encoding === 'base64' ? 'key.revealedInBase64' : 'key.revealed';
    return ['/admin/keys', { key, secret: keyring.encrypt(text) }];
  });

  return Router()
    .get('/', listPage)
    .post('/rotate', rotate)
    .post('/:kid/withdraw', withdraw)
    .post('/:kid/reveal', reveal);
}
