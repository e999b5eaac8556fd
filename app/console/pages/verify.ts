import { Router, type Response } from 'express';
import { parseCheckpoint } from '../../history/chain/checkpoint';
import { describeFinding } from '../../history/chain/findings';
import type { Verification } from '../../history/chain/verify';
import { message, type Text } from '../../messages';
import { InputError } from '../../messages/errors';
import type { Services } from '../../services';
import { single } from '../fields';
import { orShowErrors, readForm } from '../form';
import type { Page } from '../page';
import { defineView } from '../view';

interface Verdict {
  findingCount: number;
  checkpointExpired: boolean;
  /** The whole region's figures and rows, which a reader who is limited to some hosts does not get. */
  details: (Pick<Verification, 'rows' | 'unsealed'> & { findings: { log: string; text: Text }[] }) | undefined;
}

const renderVerify = defineView<{
  result: Verdict | undefined;
  retention: {
    days: number;
    last: { ran_at: Date; removed_rows: number } | undefined;
    overdueSince: Date | undefined;
  };
  limited: boolean;
}>('history/verify');

function verdictOf(
  { rows, unsealed, findings, findingCount, checkpointExpired }: Verification,
  limited: boolean,
): Verdict {
  const described = findings.map((finding) => ({ log: finding.log, text: describeFinding(finding) }));
  return {
    findingCount,
    checkpointExpired,
    details: limited ? undefined : { rows, unsealed, findings: described },
  };
}

export function verifyRoutes({ clock, history, staffLog }: Services): Router {
  let running = false;

  /** It reads every row, so a node runs one at a time, for as long as its reader waits. */
  async function verify(response: Response): Promise<Verification | undefined> {
    const form = await readForm<{ checkpoint: string }>(response, [single('checkpoint').trim()]);
    const checkpoint = form.checkpoint ? parseCheckpoint(form.checkpoint) : undefined;
    if (running) throw new InputError(message('verify.busy'));
    const left = new AbortController();
    response.setTimeout(0).once('close', () => left.abort());
    running = true;
    try {
      const result = await history.verify(checkpoint, left.signal);
      await staffLog.note(response.locals.actor, {
        action: 'history.verify',
        facts: { findings: result.findingCount },
      });
      return result;
    } catch (error) {
      if (left.signal.aborted) return undefined;
      throw error;
    } finally {
      running = false;
    }
  }

  const verifyPage: Page = async (request, response) => {
    const result = request.method === 'POST' ? await orShowErrors(response, verify(response)) : undefined;
    const limited = response.locals.scope.lpuIds !== undefined;
    renderVerify(response, 'menu.verify', {
      result: result && verdictOf(result, limited),
      retention: {
        days: history.retention.days,
        last: limited ? undefined : await history.retention.lastRun(),
        overdueSince: await history.retention.overdueSince(),
      },
      limited,
    });
  };

  const saveCheckpoint: Page = async (_request, response) => {
    const checkpoint = await history.checkpoint();
    response.attachment(`checkpoint-${clock.dayOf(new Date())}.txt`).send(`${checkpoint}\n`);
  };

  return Router().get('/', verifyPage).post('/', verifyPage).get('/checkpoint', saveCheckpoint);
}
