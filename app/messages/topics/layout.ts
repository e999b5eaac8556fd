export const LAYOUT = {
  'layout.lpuToken': ['Токен ЛПУ', 'A token for a clinic'],
  'layout.codToken': ['Токен ЦОД', 'A token for the region'],
  'layout.doctor': ['Токен врача', "A doctor's token"],
  'layout.refusal': ['Отказ', 'Refusal'],

  'layout.notJson': ['макет — не JSON: {cause}', 'the layout is not JSON: {cause}'],
  'layout.tooLong': [
    'макет длиннее {max} знаков, не считая пробелов',
    'the layout is longer than {max} characters, not counting spaces',
  ],
  'layout.parts': [
    'макет — это объект ровно из четырёх частей, и каждая из них тоже объект: {parts}',
    'a layout is an object with exactly these parts, each an object too: {parts}',
  ],
  'layout.tooDeep': ['слишком глубокая вложенность', 'it is nested too deeply'],
  'layout.unknownValue': [
    'здесь нет значения ${name}; есть {known}. Постоянный текст с «$» в начале пишется с «$$»',
    'there is no value ${name} here; there are {known}. Write a constant that starts with "$" with "$$"',
  ],
  'layout.unknownForm': [
    'у значения нет формы «{form}»; есть: {known}',
    'the value has no form "{form}"; it has: {known}',
  ],
  'layout.reservedName': ['это имя занято в JavaScript', 'this name is reserved in JavaScript'],
  'layout.personal': [
    'постоянное значение похоже на дату или номер, а их в макете быть не может',
    'the constant looks like a date or a number, which a layout can never hold',
  ],
  'layout.fixedClaim': [
    'iat, exp, jti и iss есть в каждом токене и макетом не задаются',
    'iat, exp, jti and iss are in every token, and a layout cannot set them',
  ],
  'layout.nbf': ['здесь может стоять только "$begin:unix"', 'only "$begin:unix" can stand here'],
  'layout.noPatient.lpuToken': [
    'токен должен называть пациента через "$card" или "$person"',
    'the token has to name its patient, with "$card" or "$person"',
  ],
  'layout.noPatient.codToken': [
    'токен должен называть пациента через "$person"',
    'the token has to name its patient, with "$person"',
  ],
  'layout.hidesPatient': [
    'дополнения врача занимают место, где назван пациент',
    "the doctor's additions take the place that names the patient",
  ],
} as const;
