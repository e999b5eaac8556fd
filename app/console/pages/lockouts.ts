import { Router } from 'express';
import type { Services } from '../../services';
import { PageError } from '../errors';
import { required, text } from '../fields';
import { readForm, submission } from '../form';
import { render, type Page } from '../page';

const LOCKS_SHOWN = 200;

export function lockoutRoutes({ config, tokens: { lockouts } }: Services): Router {
  const listPage: Page = async (_request, response) => {
    const listed = await lockouts.list(LOCKS_SHOWN + 1);
    const data = { locks: listed.slice(0, LOCKS_SHOWN), more: listed.length > LOCKS_SHOWN, limits: config.throttle };
    render(response, 'locks/list', 'menu.locks', data);
  };

  const unlock = submission(listPage, async (_request, response) => {
    const { actor, user } = response.locals;
    const lockout = await lockouts.get((await readForm(response, { key: required(text) })).key);
    // A locked address may be an attack in progress, which is not for a registry desk to judge.
    if (lockout?.kind === 'address' && user.role !== 'admin') throw new PageError('forbidden');
    if (lockout) await lockouts.unlock(actor, lockout);
    return ['/admin/locks', 'lock.lifted'];
  });

  return Router().get('/', listPage).post('/unlock', unlock);
}
