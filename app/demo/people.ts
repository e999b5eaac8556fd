import { createHash } from 'node:crypto';
import { enpCheckDigit } from '../identifiers/policy';
import { snilsCheckDigits } from '../identifiers/snils';

/** An invented person, with numbers whose check digits hold. */
export interface Person {
  personguid: string;
  family: string;
  name: string;
  patronymic: string;
  birthday: string;
  enp: string;
  snils: string;
  s_doc: string;
  n_doc: string;
}

const words = (text: string): string[] => text.trim().split(/\s+/);

const FAMILIES = words(`
  Абрамов Агеев Белов Блинов Борисов Быков Волков Воронин Гаврилов Голубев Громов Гусев Данилов Дроздов Егоров Ершов
  Жуков Зайцев Зимин Зуев Ильин Исаев Карпов Киселёв Ковалёв Комаров Крылов Лебедев Логинов Макаров Медведев Морозов
  Назаров Никитин Носов Осипов Панов Родионов Рябов Савин Соколов Соловьёв Тарасов Титов Уваров Фомин Хохлов Цветков
  Чернов Шаров Щукин Юдин Яковлев`);
const MEN = words(
  'Алексей Андрей Артём Борис Вадим Виктор Глеб Денис Егор Иван Игорь Кирилл Максим Олег Роман Семён Фёдор',
);
const WOMEN = words(
  'Алёна Анна Валентина Вера Галина Дарья Елена Зоя Ирина Ксения Лидия Марина Надежда Нина Ольга Софья Юлия',
);
const FATHERS = words(
  'Александров Андреев Борисов Васильев Викторов Дмитриев Иванов Михайлов Николаев Павлов Петров Сергеев',
);

const EARLIEST_BIRTH = Date.UTC(1938, 0, 1);
const BIRTH_DAYS = 70 * 365;
const DAY_MS = 86_400_000;
/** Multiplying by it modulo 10^8 shuffles the numbers without ever repeating one. */
const SHUFFLE = 61_803_399;

function noise(seed: string): Buffer {
  return createHash('md5').update(seed).digest();
}

export function inventGuid(seed: string): string {
  return noise(seed)
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** The same number always gives the same person, and up to a hundred million share no identifier. */
export function inventPerson(number: number): Person {
  const bytes = noise(`traits ${number}`);
  const pick = (list: string[], at: number): string => list[bytes.readUInt16LE(at) % list.length] ?? '';
  const woman = bytes.readUInt8(15) % 2 === 0;
  const serial = String((number * SHUFFLE) % 1e8).padStart(8, '0');
  const [enp, snils] = [`5099980${serial}`, `9${serial}`];
  return {
    personguid: inventGuid(`person ${number}`),
    family: pick(FAMILIES, 0) + (woman ? 'а' : ''),
    name: pick(woman ? WOMEN : MEN, 2),
    patronymic: pick(FATHERS, 4) + (woman ? 'на' : 'ич'),
    birthday: new Date(EARLIEST_BIRTH + (bytes.readUInt32LE(6) % BIRTH_DAYS) * DAY_MS).toISOString().slice(0, 10),
    enp: enp + enpCheckDigit(enp),
    snils: snils + snilsCheckDigits(snils),
    s_doc: `${serial.slice(0, 2)} 00`,
    n_doc: serial.slice(2),
  };
}
