// Small texts and files that several tests use.

export const STORY = "The ferry left at dawn, and nobody on the quay waved.\nIt was back by noon.\n";
/** The story as a program that reads with `>>` sees it. */
export const SQUEEZED = STORY.replace(/\s/g, "");
export const RECIPE = "Whisk three eggs with sugar until pale; then fold in sifted flour.\n";

export const LIST = "\\e\t1\na\t9\nb\t4\nc\t2\n";
export const RIGHT_SPEC = "\\ec|b|a";
export const POOR_SPEC = "\\ea|b|c";

/** The zap file of `text` under any tree, even one that Huffman's rule would not build. */
export function zapFileUnder(serial: string, codes: Record<string, string>, text: string): Buffer {
  const number = (value: number) => {
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32LE(value);
    return bytes;
  };
  const digits = text.replace(/./gs, (character) => codes[character] ?? "");
  const packed = (digits.match(/.{1,8}/g) ?? []).map((byte) => parseInt(byte.padEnd(8, "0"), 2));
  const parts = [Buffer.from("ZAP"), number(serial.length), Buffer.from(serial), number(digits.length)];
  return Buffer.concat([...parts, Buffer.from(packed)]);
}
