import { hash } from 'node:crypto';
import type { Response } from 'express';
import type { HistoryRow } from '../../../history/entry';
import type { StaffLogRow } from '../../../history/staff-log';
import type { Guid } from '../../../identifiers/guid';
import { fullName, type Card } from '../../../registry/cards/card';
import { viewEvent } from '../../../registry/cards/staff-events';
import type { Cards } from '../../../registry/cards/store';
import type { LpuIndex } from '../../../registry/lpus/lpu';
import type { PersonCards } from '../../../registry/people/store';
import type { DecisionOnCards } from '../../../registry/people/decisions';
import type { ReviewItem } from '../../../registry/people/review-queue';
import type { Services } from '../../../services';
import type { CardOrigin } from '../../../sources/listings';
import { found, type Page } from '../../page';
import { guidIn } from '../../urls';
import { defineView } from '../../view';
import { viewHelpers } from '../../view-helpers';
import { correctionsOf, notedNumbers, type Correction, type NotedNumber } from './facts';
import { recentRefusals, type RepeatedRefusal } from './refusals';

const RECENT = { order: 'desc', limit: 10 } as const;

const renderCard = defineView<{
  card: Card;
  stamp: string;
  numbers: NotedNumber[];
  corrections: Correction[];
  lpus: LpuIndex;
  person: PersonCards;
  others: Card[];
  questions: ReviewItem[];
  waitsForRegion: boolean;
  decisions: DecisionOnCards[];
  /** A merge holds the card with its person, so that is what to undo before moving it out. */
  isMerged: boolean;
  statusChanges: StaffLogRow[];
  refusals: RepeatedRefusal[];
  recent: HistoryRow[];
  origin: CardOrigin | undefined;
  locks: { until: Date }[];
}>('cards/show');

/** The card in the page's address. Another host's card is a page that does not exist. */
export async function cardIn({ req: request, locals }: Response, cards: Cards): Promise<Card> {
  return found(await cards.get(locals.scope, guidIn(request)));
}

/** Goes into the page's forms, so that a button is not pressed for one patient and takes effect for another. */
export function patientStamp({ family, name, birthday }: Card): string {
  return hash('sha256', [family, name, birthday].join(), 'base64url');
}

export function mergesOf(card: Card, decisions: readonly DecisionOnCards[]): DecisionOnCards[] {
  return decisions.filter(
    ({ kind, overruled, left, right }) =>
      kind === 'same' && !overruled && [...left, ...right].some(({ guid }) => guid === card.guid),
  );
}

const guidsOf = (cards: readonly Card[]): Guid[] => [...new Set(cards.map(({ guid }) => guid))];

export function cardPage(services: Services): Page {
  const { cards, history, people, reviewQueue, sources, staffLog, tokens } = services;
  return async (_request, response) => {
    const { actor, scope } = response.locals;
    const card = await cardIn(response, cards);
    const lpus = await services.lpus.load();
    const context = await reviewQueue.ruleContext();
    const person = await people.cardsOf(scope, card.person);
    const patient = await people.identitiesOf(scope, card.guid);
    const others = person.cards.filter(({ guid }) => guid !== card.guid);
    const own = guidsOf([card, ...others]);
    const questions = await reviewQueue.about(scope, own);
    const decisions = await services.decisions.about(scope, own);

    const named = [...others, ...[...questions, ...decisions].flatMap(({ left, right }) => [...left, ...right])];
    await staffLog.note(actor, viewEvent(card, named));

    renderCard(
      response,
      { name: fullName(card) },
      {
        card,
        stamp: patientStamp(card),
        numbers: notedNumbers(card, context),
        corrections: correctionsOf(card, lpus, viewHelpers(response)),
        lpus,
        person,
        others,
        questions,
        waitsForRegion: await reviewQueue.waitsForRegion(scope, own),
        decisions,
        isMerged: mergesOf(card, decisions).length > 0,
        statusChanges: await staffLog.find(
          scope,
          { subject: card.guid, actions: ['card.close', 'card.reopen'] },
          RECENT,
        ),
        refusals: await recentRefusals(history, scope, patient, [card, ...others], context),
        recent: await history.find(scope, { patient }, RECENT),
        origin: await sources.originOf(card.guid),
        locks: await tokens.lockouts.ofPerson(scope, card.person),
      },
    );
  };
}
