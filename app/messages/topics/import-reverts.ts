export const IMPORT_REVERTS = {
  'revert.button': ['Откатить загрузку', 'Revert the import'],
  'revert.confirm': ['Да, откатить', 'Yes, revert it'],
  'revert.warning': [
    'Всё, что загрузка изменила, станет прежним, а всё, что она добавила, будет убрано. То, что изменилось после неё, останется как есть.',
    'What the import changed will be restored, and what it added taken away. Whatever has changed since will stay as it is.',
  ],
  'revert.hint': [
    'Загрузку можно откатить в течение {days|# дня|# дней|# дней}.',
    'An import can be reverted for {days|# day|# days}.',
  ],
  'revert.running': ['Откатываем загрузку', 'Reverting the import'],
  'revert.refreshes': ['Страница обновляется сама.', 'The page refreshes by itself.'],
  'revert.result': ['Загрузка откачена', 'The import is reverted'],
  'revert.left.cards': [
    'Эти карты изменились после загрузки и оставлены как есть',
    'These cards have changed since the import, and are left as they are',
  ],
  'revert.left.lpus': [
    'Эти ЛПУ изменились или стали использоваться после загрузки и оставлены как есть',
    'These clinics have changed or come into use since the import, and are left as they are',
  ],
  'summary.restored': ['Восстановлено', 'Restored'],
  'summary.removed': ['Убрано', 'Taken away'],
  'summary.left': ['Оставлено', 'Left'],

  'revert.none': ['Нет загрузок, которые можно откатить', 'There is no import to revert'],
  'revert.unknown': ['Загрузки {id} нет', 'There is no import {id}; see "import list"'],
  'revert.already': ['Загрузка {id} уже откачена', 'Import {id} is already reverted'],
  'revert.notApplied': [
    'Загрузка {id} не записана в реестр, откатывать нечего',
    'Import {id} was not applied, so there is nothing to revert',
  ],
  'revert.beforeUpgrade': [
    'Загрузка {id} сделана до обновления, и прежние значения не сохранились',
    'Import {id} was made before the upgrade, so the old values were not kept',
  ],
  'revert.tooOld': [
    'После загрузки {id} прошло больше {days|# дня|# дней|# дней}, откатить её уже нельзя',
    'Import {id} is more than {days|# day|# days} old, and can no longer be reverted',
  ],
  'revert.underWay': ['Эту загрузку уже откатывают', 'This import is already being reverted'],
  'revert.interrupted': [
    'Откат прервался; реестр остался прежним',
    'The revert was interrupted; the registry is as it was',
  ],
} as const;
