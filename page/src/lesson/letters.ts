// Letters such as é, which UTF-8 stores as several bytes.

export interface Letter {
  /** The letter itself, or its number if it is one that cannot be seen. */
  shown: string;
  start: number;
  end: number;
}

const MOST_BYTES = 4;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** The letter of several bytes that the byte at `at` is part of, if there is one. */
export function letterAt(text: Uint8Array, at: number): Letter | undefined {
  const isContinuation = (offset: number) => (text[offset] ?? 0) >> 6 === 0b10;
  if ((text[at] ?? 0) < 0x80) return undefined;
  let start = at;
  while (isContinuation(start) && at - start < MOST_BYTES - 1) start--;
  // The first byte starts with as many 1s as the letter has bytes.
  const end = start + Math.clz32(~((text[start] ?? 0) << 24));
  const letter = end > at && start >= 0 ? decoder.decode(text.subarray(start, end)) : "";
  if (!/^[^\uFFFD]$/u.test(letter)) return undefined;
  const number = (letter.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
  return { shown: /[\p{C}\p{Z}\p{M}]/u.test(letter) ? `U+${number}` : letter, start, end };
}

/** The first such letter among the first `most` bytes. */
export function firstLetter(text: Uint8Array, most: number): Letter | undefined {
  for (let at = 0; at < Math.min(text.length, most); at++) {
    const letter = letterAt(text, at);
    if (letter) return letter;
  }
  return undefined;
}
