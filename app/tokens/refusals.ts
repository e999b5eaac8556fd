import type { ErrorBody } from '../http/responses';

const UNKNOWN_LPU = 'Некорректный идентификатор ЛПУ';
const UNKNOWN_APPLICATION = 'Клиентское приложение с данным идентификатором не найдено';
const CARD_CLOSED = 'Ваша электронная медицинская карта закрыта. Обратитесь в регистратуру медицинского учреждения.';
const NO_CARD = 'Ваша электронная медицинская карта отсутствует. Обратитесь в регистратуру медицинского учреждения.';
const NO_DATA = 'Не удалось получить данные о медицинских картах пациента.';
export const NO_CARD_FOR_POLICY = 'По вашему полису и дате рождения не найдено ни одной медицинской карты.';

/**
 * Every internal reason, with what the caller is told. The constants above are the vendor's texts, to the letter.
 * Several reasons share one answer on purpose; the history tells them apart.
 */
const CATALOGUE = {
  unknown_application: [403, '5096', UNKNOWN_APPLICATION],
  disabled_application: [403, '5096', UNKNOWN_APPLICATION],
  address_forbidden: [403, '5096', 'Клиентскому приложению не разрешены запросы с этого адреса.'],
  wrong_secret: [403, '5096', 'Секрет клиентского приложения (заголовок ClientSecret) не указан или неверен.'],
  doctor_forbidden: [403, '5096', 'Клиентскому приложению не разрешено получать токен от имени врача.'],
  method_forbidden: [403, '5096', 'Клиентскому приложению не разрешён этот способ поиска пациента.'],
  host_forbidden: [403, '5096', 'Клиентскому приложению не разрешено получать токены для этого ЛПУ или пациента.'],
  unknown_lpu: [400, '5002', UNKNOWN_LPU],
  unknown_doctor_lpu: [400, '5002', UNKNOWN_LPU],
  invalid_parameters: [400, '4000', 'Некорректные параметры запроса.'],
  throttled: [429, '4290', 'Слишком много неудачных попыток. Повторите позже или обратитесь в регистратуру.'],
  not_found: [404, '4001', NO_CARD],
  no_card_in_host: [404, '4001', NO_CARD],
  ambiguous: [404, '4001', NO_CARD],
  conflict: [404, '4001', NO_CARD],
  card_closed: [403, '5096', CARD_CLOSED],
  deceased: [403, '5096', CARD_CLOSED],
  unavailable: [500, '5097', NO_DATA],
} as const;

export type Reason = keyof typeof CATALOGUE;
export const REASONS = Object.keys(CATALOGUE) as Reason[];

/** What the history says when the vendor refuses a request, or fails to answer it. */
export const VENDOR_REASONS = { refused: 'vendor_refused', failed: 'vendor_failed' } as const;

/** It is returned and not thrown, since refusals are frequent and need no stack trace. */
export class Refusal {
  readonly body: ErrorBody;

  constructor(
    readonly reason: Reason,
    readonly details: { message?: string; retryAfterSeconds?: number } = {},
  ) {
    const [code, message_code, message] = CATALOGUE[reason];
    const type = reason === 'invalid_parameters' ? 'Validation' : 'Error';
    this.body = { code, message: details.message ?? message, message_code, type };
  }
}

export const UNAVAILABLE = new Refusal('unavailable');

export function invalid(message: string): Refusal {
  return new Refusal('invalid_parameters', { message });
}
