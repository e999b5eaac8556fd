import { Router, type Response } from 'express';
import { message } from '../../../messages';
import { InputError } from '../../../messages/errors';
import type { LpuIndex } from '../../../registry/lpus/lpu';
import type { ReviewItem } from '../../../registry/people/review-queue';
import { REVIEW_KINDS, type ReviewKind } from '../../../registry/rules/review';
import type { Services } from '../../../services';
import { checkbox, NOT_LISTED, optional, required } from '../../fields';
import { readFilters, readForm, submission } from '../../form';
import type { Page } from '../../page';
import { NO_ROWS, numberedPage, PAGE_NUMBER, type Paged } from '../../paging';
import { guidIn, link } from '../../urls';
import { defineView } from '../../view';
import { compare, type Comparison } from './comparison';
import { mergeRoutes } from './merge';

const VERDICTS = ['same', 'not_same', 'checked'] as const;

interface Question extends ReviewItem {
  comparison: Comparison;
}

interface Answer {
  verdict: (typeof VERDICTS)[number];
  stamp?: string;
  checked: boolean;
  /** The queue's filter, to which the clerk returns. */
  kind?: ReviewKind;
}

const KIND = optional('kind').isIn(REVIEW_KINDS).withMessage(NOT_LISTED);

const renderQueue = defineView<{
  page: Paged<Question>;
  kinds: typeof REVIEW_KINDS;
  kind: ReviewKind | undefined;
  isLimited: boolean;
  lpus: LpuIndex;
}>('duplicates/list');
const renderQuestion = defineView<{ questions: Question[]; lpus: LpuIndex }>('duplicates/show');

export function duplicateRoutes(services: Services): Router {
  const { decisions, lpus, reviewQueue, staffLog } = services;

  /** Compares each item's sides, and records in the staff log that their cards were shown. */
  async function show({ locals }: Response, items: ReviewItem[]): Promise<Question[]> {
    const cards = new Set(items.flatMap(({ left, right }) => [...left, ...right].map(({ guid }) => guid)));
    await staffLog.note(locals.actor, { action: 'card.duplicates', facts: { found: items.length, cards: [...cards] } });
    const context = await reviewQueue.ruleContext();
    return items.map((item) => ({ ...item, comparison: compare(item.left, item.right, context) }));
  }

  const queuePage: Page = async (request, response) => {
    const { scope } = response.locals;
    const filters = await readFilters<{ kind?: ReviewKind; page?: number }>(response, [KIND, PAGE_NUMBER]);
    const page = filters
      ? await numberedPage(request, filters.page, (...slice) => reviewQueue.list(scope, filters.kind, ...slice))
      : NO_ROWS;
    renderQueue(response, 'menu.duplicates', {
      page: { ...page, rows: await show(response, page.rows) },
      kinds: REVIEW_KINDS,
      kind: filters?.kind,
      isLimited: scope.lpuIds !== undefined,
      lpus: await lpus.load(),
    });
  };

  const questionPage: Page = async (request, response) => {
    const { form, scope } = response.locals;
    const item = await reviewQueue.get(scope, guidIn(request));
    if (!item && form.problems.length === 0) response.status(404);
    renderQuestion(response, 'queue.question', {
      questions: item ? await show(response, [item]) : [],
      lpus: await lpus.load(),
    });
  };

  const settle = submission(questionPage, async (request, response) => {
    const { actor, scope } = response.locals;
    const { verdict, stamp, checked, kind } = await readForm<Answer>(response, [
      required('verdict').isIn(VERDICTS).withMessage(NOT_LISTED),
      optional('stamp'),
      checkbox('checked'),
      KIND,
    ]);
    const item = await reviewQueue.get(scope, guidIn(request));
    if (!item || (stamp ?? item.stamp) !== item.stamp) throw new InputError(message('change.questionChanged'));
    const { differing } = compare(item.left, item.right, await reviewQueue.ruleContext());
    if (verdict === 'same' && differing.length > 0 && !checked) throw new InputError(message('merge.unchecked'));
    await (verdict === 'checked'
      ? decisions.dismiss(scope, actor, item.id, item.stamp)
      : decisions.settle(scope, actor, item.id, verdict, item.stamp));
    return [link('/admin/duplicates', { kind }), `queue.decided.${verdict}`];
  });

  return Router().get('/', queuePage).use(mergeRoutes(services)).get('/:guid', questionPage).post('/:guid', settle);
}
