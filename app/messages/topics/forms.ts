export const FORMS = {
  'form.problem': ['Есть ошибка', 'There is a problem'],
  'field.required': ['заполните это поле', 'fill in this field'],
  'field.repeated': ['поле передано дважды', 'the field was sent twice'],
  'field.tooLong': [
    'значение длиннее {max|# символа|# символов|# символов}',
    'the value is longer than {max|# character|# characters}',
  ],
  'field.controls': ['значение содержит управляющие символы', 'the value holds control characters'],
  'field.notListed': ['выберите значение из списка', 'choose a value from the list'],
  'field.wholeNumber': ['ожидается целое число от {min} до {max}', 'expected a whole number from {min} to {max}'],
  'field.address': ['ожидается IP-адрес вида 192.0.2.1', 'expected an IP address such as 192.0.2.1'],
  'field.position': ['ссылка на страницу повреждена', 'the link to the page is damaged'],

  'form.alreadySent': [
    'Эта форма уже была отправлена. Второй записи не создано',
    'This form had already been sent. No second record was made',
  ],
  'form.outcomeUnknown': [
    'Эту форму уже отправляли, и чем это кончилось, неизвестно. Проверьте, появилась ли запись; если нет, отправьте форму ещё раз',
    'This form was sent before, and the outcome is not known. Check whether the record is there; if not, send the form again',
  ],
  'form.changed': [
    'Пока форма была открыта, запись изменили. Ваши правки ещё не сохранены: они внесены в форму вместе с чужими. Проверьте её и сохраните снова',
    'The record was changed while this form was open. Your edits are not saved yet: the form now holds them together with the other changes. Check it and save again',
  ],
  'change.field': ['Поле', 'Field'],
  'change.opened': ['Было', 'Was'],
  'change.current': ['Стало', 'Is now'],
  'change.typed': ['Ваша правка', 'Your edit'],
  'change.untouched': ['вы не меняли', 'none'],
} as const;
