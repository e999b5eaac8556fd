export const GARBLED = {
  ru: 'текст испорчен неверной кодировкой; укажите кодировку файла или выгрузите его заново',
  en: "the text is garbled by a wrong encoding; set the file's encoding, or export it again",
};

/** Lost letters, or UTF-8 and windows-1251 bytes that were once read in some other code page. */
export function looksGarbled(text: string): boolean {
  return /\uFFFD|\?\?|[À-ÿ]{4}|(?:[РСÐÑ][^\sА-яЁё!-~]){2}/.test(text);
}
