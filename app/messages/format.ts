export type Language = 'ru' | 'en';

/** A text in both languages. The console speaks either, the API Russian, and the command line English. */
export type Text = Readonly<Record<Language, string>>;

/** The order in which a wording lists a word's forms: 1 карта, 2 карты, 5 карт; 1 card, 2 cards. */
const PLURAL_FORMS: Record<Language, Intl.LDMLPluralRule[]> = {
  ru: ['one', 'few', 'many'],
  en: ['one', 'other'],
};
const PLURAL_RULES = {
  ru: new Intl.PluralRules('ru'),
  en: new Intl.PluralRules('en'),
};

function plural(language: Language, count: number, forms: string[]): string {
  const index = PLURAL_FORMS[language].indexOf(PLURAL_RULES[language].select(count));
  // A Russian fraction has no form of its own: it takes the second, as in «1,5 дня».
  return (forms[index] ?? forms[1] ?? '').replaceAll('#', count.toLocaleString(language));
}

/**
 * Fills in a wording. `{name}` stands for a value, and `{name|# карта|# карты|# карт}` for the form that agrees with
 * a number, with the number itself in place of `#`. Throws if a value is missing.
 */
export function format(language: Language, wording: string, values: object): string {
  return wording.replace(/\{(\w+)(?:\|([^}]*))?\}/g, (_placeholder, name: string, forms?: string) => {
    const value = (values as Partial<Record<string, string | number>>)[name];
    if (value === undefined) throw new Error(`the message "${wording}" needs the value "${name}"`);
    return forms === undefined ? String(value) : plural(language, Number(value), forms.split('|'));
  });
}
