import { Router, type Response } from 'express';
import type { ValidationChain } from 'express-validator';
import { inScope, WHOLE_REGION, type Scope } from '../../access/scope';
import { Malformed, type Parsed } from '../../identifiers/parsed';
import { message } from '../../messages';
import type { Card } from '../../registry/cards/card';
import type { Lpu, LpuIndex } from '../../registry/lpus/lpu';
import type { Services } from '../../services';
import { UNKNOWN_ADDRESS, type Explanation } from '../../tokens/explain';
import { PARAMETERS } from '../../tokens/request/parameters';
import { readRequest } from '../../tokens/request';
import { ipAddress, knownLpu, NOT_LISTED, optional, parsed, required, ROW_IDS } from '../fields';
import { readFilters } from '../form';
import { ownLpu, rememberLpu } from '../lpu-choice';
import { found, type Page } from '../page';
import { defineView } from '../view';
import { notesOn, type Note } from './explain-notes';

const WHOLE_REGION_CHOICE = 'cod';

/** Words of a name become the ЛПУ's GUID. A code that no ЛПУ has passes, since its refusal is one to be explained. */
function lpuAsSent(lpus: LpuIndex, scope: Scope): (text: string) => Parsed<string> {
  return (text) => {
    if (text === WHOLE_REGION_CHOICE) return scope.lpuIds ? new Malformed(message('explain.beyondYourHosts')) : text;
    const lpu = knownLpu(lpus, scope)(text);
    if (lpu instanceof Malformed) return /^[\w{}-]+$/.test(text) ? text : lpu;
    return inScope(scope, lpu.id) ? lpu.guid : new Malformed(message('explain.beyondYourHosts'));
  };
}

/** The token's own parameters pass as text, since reading them is one of the steps to be explained. */
const formFor = (lpus: LpuIndex, scope: Scope): ValidationChain[] => [
  parsed(required('lpuId'), lpuAsSent(lpus, scope)),
  optional('application').isInt(ROW_IDS).withMessage(NOT_LISTED).toInt(),
  parsed(optional('address'), ipAddress),
  ...PARAMETERS.map((name) =>
    name === 'userLpu' ? parsed(optional(name), lpuAsSent(lpus, WHOLE_REGION)) : optional(name),
  ),
];

interface Question extends Partial<Record<(typeof PARAMETERS)[number], string>> {
  lpuId: string;
  application?: number;
  address?: string;
}

interface Steps extends Pick<Explanation, 'people' | 'decision' | 'liveCheck'> {
  admitted: boolean;
  application: string | undefined;
  lpu: string | undefined;
  method: string | undefined;
  cards: Map<string, Card>;
  notes: Note[];
}

const renderExplain = defineView<{
  result: Steps | undefined;
  lpus: LpuIndex;
  ownLpu: Lpu | undefined;
  isLimited: boolean;
  applications: { id: number; name: string }[];
}>('explain/index');

export function explainRoutes({ applications, cards, clock, lpus, reviewQueue, staffLog, tokens }: Services): Router {
  async function explain(response: Response, form: Question): Promise<Steps> {
    const { locals } = response;
    const envelope = {
      id: locals.requestId,
      lpuId: form.lpuId === WHOLE_REGION_CHOICE ? undefined : form.lpuId,
      application: form.application === undefined ? undefined : found(await applications.get(form.application)).guid,
      secret: undefined,
      address: form.address ?? UNKNOWN_ADDRESS,
    };
    const request = readRequest(
      envelope,
      PARAMETERS.map((name) => [name, form[name] ?? '']),
      clock.zone,
    );
    const explanation = await tokens.explain(locals.scope, request);
    const { method, admission, people, decision, liveCheck } = explanation;
    if (admission.lpu) rememberLpu(response, admission.lpu.id);
    const shown = await cards.getMany(
      locals.scope,
      people.flatMap((person) => person.cards.map((card) => card.guid)),
    );
    await staffLog.note(locals.actor, {
      action: 'card.explain',
      subject: decision.card ?? decision.person,
      facts: {
        method,
        reason: decision.refusal?.reason,
        people: people.map(({ guid }) => guid),
        cards: shown.map(({ guid }) => guid),
      },
    });
    return {
      people,
      decision,
      liveCheck,
      admitted: !admission.refusal,
      application: admission.caller?.name,
      lpu: admission.lpu?.name,
      method,
      cards: new Map(shown.map((card) => [card.guid, card])),
      notes: notesOn(request, explanation, shown, await reviewQueue.ruleContext()),
    };
  }

  const explainPage: Page = async (request, response) => {
    const { scope } = response.locals;
    const index = await lpus.load();
    const asked = request.query.lpuId !== undefined;
    const form = asked ? await readFilters<Question>(response, formFor(index, scope)) : undefined;
    renderExplain(response, 'menu.explain', {
      result: form && (await explain(response, form)),
      lpus: index,
      ownLpu: ownLpu(response, index),
      isLimited: scope.lpuIds !== undefined,
      // Clerks use this page, and an application's GUID works like a key.
      applications: (await applications.list()).map(({ id, name }) => ({ id, name })),
    });
  };

  return Router().get('/', explainPage);
}
