import { Router } from 'express';
import { AppError } from '../../messages/errors';
import type { Services } from '../../services';
import type { Lockout } from '../../tokens/throttle/lockouts';
import { required } from '../fields';
import { readForm, submission } from '../form';
import type { Page } from '../page';
import { defineView } from '../view';

const LOCKS_SHOWN = 200;

const renderList = defineView<{
  locks: Lockout[];
  more: boolean;
  limits: { perIdentifier: number; perAddress: number };
  mayUnlockAddresses: boolean;
}>('locks/list');

export function lockoutRoutes({ config, tokens: { lockouts } }: Services): Router {
  const listPage: Page = async (_request, response) => {
    const listed = await lockouts.list(response.locals.scope, LOCKS_SHOWN + 1);
    renderList(response, 'menu.locks', {
      locks: listed.slice(0, LOCKS_SHOWN),
      more: listed.length > LOCKS_SHOWN,
      limits: config.throttle,
      mayUnlockAddresses: response.locals.user.role === 'admin',
    });
  };

  const unlock = submission(listPage, async (_request, response) => {
    const { actor, scope, user } = response.locals;
    const { key } = await readForm<{ key: string }>(response, [required('key')]);
    const lockout = await lockouts.get(scope, key);
    // A locked address may be an attack in progress, which is not for a registry desk to judge.
    if (lockout?.kind === 'address' && user.role !== 'admin') throw new AppError('forbidden');
    await lockouts.unlock(scope, actor, key);
    return ['/admin/locks', 'lock.lifted'];
  });

  return Router().get('/', listPage).post('/unlock', unlock);
}
