import { Router, type Response } from 'express';
import type { Services } from '../../services';
import { UNKNOWN_ADDRESS } from '../../tokens/explain';
import { PARAMETERS } from '../../tokens/parameters';
import { readRequest } from '../../tokens/request';
import { found } from '../errors';
import { each, ipAddress, optional, required, rowId, text } from '../fields';
import { readFilters, type Values } from '../form';
import { render, type Page } from '../page';

/** The token's own parameters pass as text, since reading them is one of the steps to be explained. */
const FORM = {
  lpuId: required(text),
  application: optional(rowId),
  address: optional(ipAddress),
  ...each(PARAMETERS, optional(text)),
};

export function explainRoutes({ applications, cards, clock, lpus, staffLog, tokens }: Services): Router {
  async function explain({ locals }: Response, form: Values<typeof FORM>): Promise<object> {
    const envelope = {
      id: locals.requestId,
      lpuId: form.lpuId === 'cod' ? undefined : form.lpuId,
      application: form.application === undefined ? undefined : found(await applications.get(form.application)).guid,
      secret: undefined,
      address: form.address ?? UNKNOWN_ADDRESS,
    };
    const request = readRequest(
      envelope,
      PARAMETERS.map((name) => [name, form[name] ?? '']),
      clock.zone,
    );
    const explanation = await tokens.explain(request);
    const { people, decision } = explanation;
    const shown = await cards.getMany(people.flatMap((person) => person.cards.map((card) => card.guid)));
    await staffLog.note(locals.actor, {
      action: 'card.explain',
      subject: decision.card ?? decision.person,
      facts: { method: request.method, reason: decision.refusal?.reason, people: people.map(({ guid }) => guid) },
    });
    return { ...explanation, method: request.method, cards: new Map(shown.map((card) => [card.guid, card])) };
  }

  const explainPage: Page = async (request, response) => {
    const asked = request.query.lpuId !== undefined;
    const form = asked ? await readFilters(response, FORM) : undefined;
    render(response, 'explain/index', 'menu.explain', {
      result: form && (await explain(response, form)),
      lpus: await lpus.load(),
      // Clerks use this page, and an application's GUID works like a key.
      applications: (await applications.list()).map(({ id, name }) => ({ id, name })),
    });
  };

  return Router().get('/', explainPage);
}
