/** Unicode takes these for letters of their own, and people type them without the stroke. */
const PLAIN_LETTERS: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  ı: "i",
  ς: "σ",
};

/** The form in which the server searches too: without case, accents and invisible characters. */
export function searchKey(text: string): string {
  const unaccented = text.normalize("NFKD").replace(/[\p{Mark}\p{Default_Ignorable_Code_Point}]/gu, "");
  return unaccented.toLowerCase().replace(/\P{ASCII}/gu, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

/** Whether each word of the search occurs in one of the texts, in any order. */
export function matches(search: string | undefined, ...texts: (string | null | undefined)[]): boolean {
  if (!search) return true;
  const words = searchKey(search).split(/\s+/);
  const searched = searchKey(texts.join("\n"));
  return words.every((word) => searched.includes(word));
}
