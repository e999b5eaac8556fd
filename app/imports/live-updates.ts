import { json, Router, type Request, type RequestHandler, type Response } from 'express';
import { body, validationResult } from 'express-validator';
import type { Knex } from 'knex';
import { isTimeout } from '../../db/sql';
import { authenticate, basicCredentials, type Callers } from '../applications/callers';
import type { Actor, StaffEvent } from '../history/staff-actions';
import type { StaffLog } from '../history/staff-log';
import { callerAddress } from '../http/address';
import { errorBody, sendError, sendJson, type ErrorBody } from '../http/responses';
import { message } from '../messages';
import type { LpuIndex } from '../registry/lpus/lpu';
import { importCards } from './cards';
import { importEvent, inTransaction } from './import-file';
import { LIMITS } from './limits';
import { readBatch } from './live-batch';
import type { ImportRun, RowRemarks } from './report';

interface Dependencies {
  db: Knex;
  staffLog: StaffLog;
  timeZone: string;
  referenceData: { refresh: () => Promise<{ callers: Callers; lpus: LpuIndex }> };
}

function listed(rows: RowRemarks[]): object[] {
  return rows.flatMap(({ line, remarks }) => remarks.map(({ field, text }) => ({ line, field, message: text.ru })));
}

const OUT_OF_SCOPE = [message('value.otherHostsLpu').en, message('value.otherHostsCard').en];

/** A card of another host is refused with the same code as a token for one. */
function refusalOf(rejected: RowRemarks[]): ErrorBody {
  if (!rejected.some(({ remarks }) => remarks.some(({ text }) => OUT_OF_SCOPE.includes(text.en)))) {
    return errorBody(400, 'В пакете есть ошибки; реестр не изменён.');
  }
  const forbidden = errorBody(403, 'В пакете есть карты хостов, не разрешённых приложению; реестр не изменён.');
  return { ...forbidden, message_code: '5096' };
}

/** `PUT /api/v2/registry/cards`: a clinic's system pushes new and changed cards, under the rules of a file. */
export function liveUpdateRoutes({ db, staffLog, timeZone, referenceData }: Dependencies): Router {
  const admit: RequestHandler = async (request, response, next) => {
    const { callers, lpus } = await referenceData.refresh();
    const caller = authenticate(callers, request, basicCredentials(request));
    if (!caller) {
      response.setHeader('WWW-Authenticate', 'Basic realm="lpu-auth"');
      sendError(response, 401, 'Нужны GUID и секрет клиентского приложения: Authorization: Basic guid:secret.');
    } else if (!caller.updatesRegistry) {
      sendError(response, 403, 'Клиентскому приложению не разрешено обновлять реестр.');
    } else {
      response.locals.actor = {
        source: 'api',
        name: caller.name,
        address: callerAddress(request),
        lpuIds: caller.scope.lpuIds,
      } satisfies Actor;
      response.locals.scope = caller.scope;
      response.locals.lpus = lpus;
      next();
    }
  };

  const allowBareList: RequestHandler = (request, _response, next) => {
    if (Array.isArray(request.body)) request.body = { cards: request.body };
    next();
  };

  const batch = [
    body('cards', 'Тело запроса должно быть JSON вида {"cards": [{…}, …]} с заголовком Content-Type: application/json.')
      .isArray()
      .bail()
      .custom((cards: unknown[]) =>
        cards.every((card) => typeof card === 'object' && card !== null && !Array.isArray(card)),
      ),
    body('skipInvalid', 'Поле skipInvalid может быть true или false.').optional().isIn([true, false]).toBoolean(true),
  ];

  async function update(request: Request, response: Response): Promise<void> {
    const [fault] = validationResult(request).array();
    if (fault) {
      sendError(response, 400, String(fault.msg));
      return;
    }
    const { cards, skipInvalid } = request.body as { cards: object[]; skipInvalid?: boolean };
    if (cards.length > LIMITS.batchCards) {
      sendError(response, 413, `В пакете больше ${LIMITS.batchCards} карт; разделите его.`);
      return;
    }

    const { records, ignoredFields, warnings: warned } = readBatch(cards);
    const rejected: RowRemarks[] = [];
    // A batch is small, so its entries in the staff log can wait and be written in one statement.
    const events: StaffEvent[] = [];
    const run: ImportRun = {
      actor: response.locals.actor,
      scope: response.locals.scope,
      staffLog: { record: (_trx, _actor, ...more) => Promise.resolve(void events.push(...more)) },
      timeZone,
      lpus: response.locals.lpus as LpuIndex,
      options: { skipInvalid },
      listener: {
        progress: () => undefined,
        rejected: (rows) => void rejected.push(...rows),
        warned: (row) => warned.push(row),
      },
    };
    try {
      const summary = await inTransaction(db, async (trx) => {
        const loaded = await importCards(trx, () => [records], run);
        if (loaded.applied) await staffLog.record(trx, run.actor, ...events, importEvent(loaded));
        return loaded;
      });
      const result = { ...summary, errors: listed(rejected), warnings: listed(warned), ignoredFields };
      const refusal = summary.applied ? undefined : refusalOf(rejected);
      sendJson(response, refusal?.code ?? 200, { ...refusal, ...result });
    } catch (error) {
      if (!isTimeout(error)) throw error;
      sendError(
        response.setHeader('Retry-After', 30),
        503,
        'Реестр занят загрузкой; ничего не изменено, повторите позже.',
      );
    }
  }

  // The body is read only after the caller is known.
  return Router().put(
    '/api/v2/registry/cards',
    admit,
    json({ limit: LIMITS.batchBytes }),
    allowBareList,
    batch,
    update,
  );
}
