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
} as const;
