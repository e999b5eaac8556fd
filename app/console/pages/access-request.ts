import type { Response } from 'express';
import type { Scope } from '../../access/scope';
import type { Access, AccessFilter } from '../../audit/access-report';
import type { PatientGuids } from '../../history/filter';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { valid } from '../../identifiers/parsed';
import { message, type Translate } from '../../messages';
import { InputError } from '../../messages/errors';
import { fullName, type Card } from '../../registry/cards/card';
import type { LpuIndex } from '../../registry/lpus/lpu';
import type { Services } from '../../services';
import { optional } from '../fields';
import { readForm } from '../form';
import { DAYS, type Days } from './history/filter';

/** What the page and the CSV of an access report have in common. */
export interface AccessRequest {
  days: Days;
  /** One card of each person whom the text fits. There is a report if it is exactly one. */
  candidates: Card[];
  report?: { person: Guid; name: string; cards: Card[]; filter: AccessFilter };
}

export interface AccessInWords {
  who: string;
  what: string;
  lpu: string;
  through: string;
}

const MAX_CANDIDATES = 50;

async function findCandidates({ cards, people }: Services, scope: Scope, text: string): Promise<Card[]> {
  const guid = valid(parseGuid(text));
  // A name alone would let an auditor leaf through the registry.
  if (!guid && !/\d.*\d.*\d.*\d/.test(text)) throw new InputError(message('access.notAName'), 'patient');
  const found = guid
    ? await cards.getMany(scope, (await people.identitiesOf(scope, guid)).cards)
    : await cards.search(scope, { text }, 0, MAX_CANDIDATES);
  if (found.length === 0) throw new InputError(message('access.nobody'), 'patient');
  return [...new Map(found.toReversed().map((card) => [card.person, card])).values()];
}

/** Finds the patient in the URL, and records in the staff log that they are about to be shown. */
export async function readAccessRequest(response: Response, services: Services): Promise<AccessRequest> {
  const { actor, scope } = response.locals;
  const { patient: text, ...days } = await readForm<Days & { patient?: string }>(response, [
    optional('patient'),
    ...DAYS,
  ]);
  if (text === undefined) return { days, candidates: [] };
  const candidates = await findCandidates(services, scope, text);
  const [first] = candidates;
  if (!first || candidates.length > 1) {
    await services.staffLog.note(actor, {
      action: 'card.search',
      facts: { cards: candidates.map(({ guid }) => guid) },
    });
    return { days, candidates };
  }

  const patient: PatientGuids = await services.people.identitiesOf(scope, first.guid);
  const { from, until } = services.clock.span(days);
  // The report ends before the entry that it causes itself.
  const now = new Date();
  const name = fullName(first);
  await services.staffLog.note(actor, {
    action: 'history.access_report',
    subject: first.person,
    subjectName: name,
    facts: { ...days, cards: patient.cards },
  });
  return {
    days,
    candidates,
    report: {
      person: first.person,
      name,
      cards: await services.cards.getMany(scope, patient.cards),
      filter: {
        patient,
        formerPeople: await services.people.formerPeopleOf(patient.cards),
        from,
        until: until && until < now ? until : now,
      },
    },
  };
}

export function accessInWords(t: Translate, lpus: LpuIndex, cards: Card[], access: Access): AccessInWords {
  if (access.kind === 'token') {
    const { row } = access;
    const who = access.who || t('access.noLogin');
    const what = t.orElse(`access.${row.token_type}`, row.token_type);
    return {
      who: row.doctor_lpu_name ? `${who} (${row.doctor_lpu_name})` : who,
      what: row.answered_by ? `${what} (${t('history.byVendor')})` : what,
      lpu: row.token_type === 'CodToken' ? t('cod') : (row.lpu_name ?? ''),
      through: row.application ?? '',
    };
  }
  const shown = cards.filter(({ guid }) => access.cards.includes(guid));
  return {
    who: access.who,
    what: t.orElse(`action.${access.action}`, access.action),
    lpu: [...new Set(shown.map((card) => lpus.byId(card.lpuId)?.name))].sort().join(', '),
    through: t.orElse(`source.${access.source}`, access.source),
  };
}
