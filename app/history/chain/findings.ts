import type { Text } from '../../messages/errors';
import type { Log } from '../logs';

/** `at` is a row's id or a seal's number. */
const FINDINGS = {
  removed: (at) => ({ ru: `запись ${at} удалена`, en: `row ${at} was removed` }),
  forged: (at) => ({
    ru: `запись ${at} изменена или вставлена: сервис её такой не писал`,
    en: `row ${at} was edited or inserted: the service did not write it so`,
  }),
  copied: (at) => ({
    ru: `запись ${at} вставлена как копия другой`,
    en: `row ${at} was inserted as a copy of another`,
  }),
  stray: (at) => ({
    ru: `запись ${at} не входит ни в одну печать: она вставлена либо её печать удалена`,
    en: `row ${at} belongs to no seal: it was inserted, or its seal was removed`,
  }),
  reordered: (at) => ({
    ru: `записи печати ${at} переставлены или подменены`,
    en: `the rows of seal ${at} were reordered or replaced`,
  }),
  sealEdited: (at) => ({ ru: `печать ${at} изменена или подделана`, en: `seal ${at} was edited or forged` }),
  chainBroken: (at) => ({
    ru: `цепочка разорвана перед печатью ${at}: предыдущие печати удалены`,
    en: `the chain is broken before seal ${at}: earlier seals were removed`,
  }),
  markForged: (at) => ({
    ru: `отметка об удалении старых записей до печати ${at} подделана`,
    en: `the retention mark at seal ${at} was forged`,
  }),
  cutOff: (at) => ({
    ru: `печати ${at} из контрольной точки нет в цепочке: конец журнала отрезан или переписан`,
    en: `the checkpoint's seal ${at} is not in the chain: the tail was cut off or rewritten`,
  }),
  outlived: (at) => ({
    ru: `печать ${at} из контрольной точки уже удалена по сроку хранения; возьмите более позднюю точку`,
    en: `the checkpoint's seal ${at} has since gone under retention; use a later checkpoint`,
  }),
} satisfies Record<string, (at: number) => Text>;

export interface Finding {
  log: Log;
  kind: keyof typeof FINDINGS;
  at: number;
}

export function describeFinding({ kind, at }: Finding): Text {
  return FINDINGS[kind](at);
}
