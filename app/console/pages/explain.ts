import { Router, type Response } from 'express';
import type { Card } from '../../registry/card';
import type { LpuIndex } from '../../registry/lpu';
import type { Services } from '../../services';
import { UNKNOWN_ADDRESS, type Explanation } from '../../tokens/explain';
import { PARAMETERS } from '../../tokens/parameters';
import { readRequest } from '../../tokens/request';
import { ipAddress, NOT_LISTED, optional, parsed, required, ROW_IDS } from '../fields';
import { readFilters } from '../form';
import { found, type Page } from '../page';
import { defineView } from '../view';

/** The token's own parameters pass as text, since reading them is one of the steps to be explained. */
const FORM = [
  required('lpuId'),
  optional('application').isInt(ROW_IDS).withMessage(NOT_LISTED).toInt(),
  parsed(optional('address'), ipAddress),
  ...PARAMETERS.map(optional),
];

interface Question extends Partial<Record<(typeof PARAMETERS)[number], string>> {
  lpuId: string;
  application?: number;
  address?: string;
}

interface Steps extends Pick<Explanation, 'people' | 'decision'> {
  admitted: boolean;
  application: string | undefined;
  lpu: string | undefined;
  method: string | undefined;
  cards: Map<string, Card>;
}

const renderExplain = defineView<{
  result: Steps | undefined;
  lpus: LpuIndex;
  applications: { id: number; name: string }[];
}>('explain/index');

export function explainRoutes({ applications, cards, clock, lpus, staffLog, tokens }: Services): Router {
  async function explain({ locals }: Response, form: Question): Promise<Steps> {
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
    const { method, admission, people, decision } = await tokens.explain(locals.scope, request);
    const shown = await cards.getMany(
      locals.scope,
      people.flatMap((person) => person.cards.map((card) => card.guid)),
    );
    await staffLog.note(locals.actor, {
      action: 'card.explain',
      subject: decision.card ?? decision.person,
      facts: { method, reason: decision.refusal?.reason, people: people.map(({ guid }) => guid) },
    });
    return {
      people,
      decision,
      admitted: !admission.refusal,
      application: admission.caller?.name,
      lpu: admission.lpu?.name,
      method,
      cards: new Map(shown.map((card) => [card.guid, card])),
    };
  }

  const explainPage: Page = async (request, response) => {
    const asked = request.query.lpuId !== undefined;
    const form = asked ? await readFilters<Question>(response, FORM) : undefined;
    renderExplain(response, 'menu.explain', {
      result: form && (await explain(response, form)),
      lpus: await lpus.load(),
      // Clerks use this page, and an application's GUID works like a key.
      applications: (await applications.list()).map(({ id, name }) => ({ id, name })),
    });
  };

  return Router().get('/', explainPage);
}
