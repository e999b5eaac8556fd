import type { ErrorRequestHandler, RequestHandler, Response } from 'express';
import type { Logger } from '../logging/logger';

/** The vendor's error model, which every JSON route but introspection follows. */
export interface ErrorBody {
  code: number;
  message: string;
  message_code: string;
  type: 'Error' | 'Validation';
}

/** Unlike `response.json`, it never turns a conditional request into a 304 and so drops a recorded token. */
export function sendJson(response: Response, status: number, body: object): void {
  const json = JSON.stringify(body);
  response.writeHead(status, {
    'Content-Type': 'application/json; charset=utf-8',
    'Content-Length': Buffer.byteLength(json),
    'Cache-Control': 'no-store',
  });
  response.end(json);
}

/** Where the vendor has no `message_code`, it is the HTTP status followed by a zero, such as 4290. */
export function errorBody(status: number, message: string): ErrorBody {
  return { code: status, message, message_code: `${status}0`, type: status === 400 ? 'Validation' : 'Error' };
}

export function sendError(response: Response, status: number, message: string): void {
  sendJson(response, status, errorBody(status, message));
}

/** The status that Express and its body parsers give an error which the request itself caused. */
export function clientErrorStatus(error: unknown): number | undefined {
  const status = error instanceof Error && 'status' in error ? Number(error.status) : 500;
  return status >= 400 && status < 500 ? status : undefined;
}

export const unknownRoute: RequestHandler = (_request, response) => {
  sendError(response, 404, 'Такого адреса нет.');
};

export function jsonErrors(logger: Logger): ErrorRequestHandler {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Express knows an error handler by its four parameters.
  return (err: unknown, _request, response, _next) => {
    const status = clientErrorStatus(err);
    if (status === undefined) logger.error({ err, requestId: response.locals.requestId }, 'request failed');
    if (response.headersSent) response.destroy();
    else if (status === 413) sendError(response, status, 'Тело запроса больше допустимого размера.');
    else if (status)
      sendError(response, status, 'Не удалось разобрать запрос: проверьте адрес, кодировку и формат тела.');
    else sendError(response, 500, 'Внутренняя ошибка сервиса.');
  };
}
