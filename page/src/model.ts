// What passes between the page and its worker. src/lab/page makes the JSON.

export interface TreeNode {
  weight: number;
  /** The path from the root, in 0s and 1s. */
  code: string;
  /** Only an inner node has these: the ids of its left and right children. */
  children?: [number, number];
  /** Only a leaf has these. The byte is null for the end marker of a huf file. */
  label?: string;
  byte?: number | null;
}

export interface Facts {
  format: string | null;
  /** By id. Children come before their parents, so the root is last. */
  nodes: TreeNode[];
  /** If a tie rule built the tree, this explains it, and the inner nodes are in the order of building. */
  tieRule: string | null;
  serial: string;
  bits: number;
  /** Where the codes lie, in a file that is one stream of them. */
  payload: { offset: number; isLowFirst: boolean } | null;
  /** The parts of the file, each with the offset at which it ends. */
  fields: { name: string; end: number }[];
  success: string | null;
  damage: string | null;
}

export interface LessonData {
  facts: Facts;
  text: Uint8Array<ArrayBuffer>;
  file: Uint8Array<ArrayBuffer>;
  /** The leaf of each byte of the text. It is empty if the byte alone tells that. */
  leaves: Uint16Array<ArrayBuffer>;
  /** The bit at which every `MARK_SPACING`th character's code starts. */
  marks: Float64Array<ArrayBuffer>;
  svg: string;
}

export const MARK_SPACING = 64;

export type Source =
  | { kind: "text"; text: string }
  | { kind: "counts"; counts: string }
  | { kind: "serial"; serial: string; bits: string }
  | { kind: "file" | "compressed"; file: File };

export interface Choices {
  ties: string;
  edition: string;
}

export interface CheckRequest {
  files: File[];
  original: File | undefined;
  frequencies: File | undefined;
}

/** What `zaplab check` prints of one file, without `--json` and with it. */
export interface Verdict {
  words: string;
  json: {
    verdict: "ok" | "wrong" | "trouble";
    format?: string | null;
    faults?: { kind: string; offset?: number; bit?: number }[];
  };
}

export type Request = ({ job: "lesson"; source: Source } & Choices) | ({ job: "check" } & CheckRequest);

export interface Results {
  lesson: LessonData;
  check: Verdict[];
}

/** After a fault that `isFatal`, the worker must be replaced. */
export type Reply = { result: Results[keyof Results] } | { problem: string; isFatal: boolean };
