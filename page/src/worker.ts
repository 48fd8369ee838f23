// Runs the project's own code, off the main thread.

import { HandedIn, Lesson, initSync, most_bytes } from "../generated/zap_page.js";
import bytes from "../generated/zap_page_bg.wasm";
import { leafFinder } from "./lesson";
import { type CheckRequest, type Choices, type Facts, type LessonData, MARK_SPACING } from "./model";
import type { Reply, Request, Source, Verdict } from "./model";

initSync({ module: bytes as unknown as BufferSource });

/** A fault in what the user gave, after which the worker is still sound. */
class Refusal extends Error {}

async function read(file: File): Promise<Uint8Array> {
  if (file.size > most_bytes()) {
    throw new Refusal(
      `this page takes files of ${most_bytes() / 2 ** 20} MiB at most; the commands take any size`,
    );
  }
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    throw new Refusal("it cannot be read; if it has changed, choose it again");
  }
}

async function open(source: Source, { ties, edition }: Choices): Promise<Lesson> {
  switch (source.kind) {
    case "text":
      return Lesson.of_text(new TextEncoder().encode(source.text), ties, edition);
    case "counts":
      return Lesson.of_counts(source.counts, ties, edition);
    case "serial":
      return Lesson.of_serial(source.serial, source.bits, ties, edition);
    case "file":
      return Lesson.of_file(await read(source.file), ties, edition);
    case "compressed":
      return Lesson.of_compressed(await read(source.file), ties, edition);
  }
}

function unpack(lesson: Lesson): LessonData {
  const facts = JSON.parse(lesson.take_json()) as Facts;
  const text = lesson.take_text() as Uint8Array<ArrayBuffer>;
  const file = lesson.take_file() as Uint8Array<ArrayBuffer>;
  const leaves = lesson.take_leaves() as Uint16Array<ArrayBuffer>;
  const svg = lesson.take_svg();
  lesson.free();
  const leafAt = leafFinder({ facts, text, leaves });
  const lengths = Uint16Array.from(facts.nodes, (node) => node.code.length);
  const marks = new Float64Array(Math.floor(text.length / MARK_SPACING) + 1);
  for (let at = 0, bit = 0; at < text.length;) {
    bit += lengths[leafAt(at++)] ?? 0;
    if (at % MARK_SPACING === 0) marks[at / MARK_SPACING] = bit;
  }
  return { facts, text, file, leaves, marks, svg };
}

async function check({ files, original, frequencies }: CheckRequest): Promise<Verdict[]> {
  const references = [original && (await read(original)), frequencies && (await read(frequencies))] as const;
  const verdicts: Verdict[] = [];
  // A bit string and its table differ only in their extensions, so no others need be in memory with it.
  const stem = (file: File) => file.name.split(".")[0];
  for (const file of files) {
    const folder = new HandedIn(...references);
    try {
      const mayBelong = (other: File) =>
        other !== file && stem(other) === stem(file) && other.size <= most_bytes();
      const isTable = (other: File) => /\.hdr$/i.test(other.name);
      for (const other of files.filter((other) => mayBelong(other) && isTable(other) !== isTable(file))) {
        folder.add(other.name, await read(other));
      }
      folder.add(file.name, await read(file));
      verdicts.push(JSON.parse(folder.check(file.name)) as Verdict);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      verdicts.push({ words: `${file.name}: trouble: ${error.message}\n`, json: { verdict: "trouble" } });
    }
    folder.free();
  }
  return verdicts;
}

async function answer(request: Request): Promise<void> {
  const reply = (message: Reply, transfer: Transferable[] = []) => self.postMessage(message, { transfer });
  try {
    if (request.job === "check") {
      reply({ result: await check(request) });
    } else {
      const data = unpack(await open(request.source, request));
      reply({ result: data }, [data.text.buffer, data.file.buffer, data.leaves.buffer, data.marks.buffer]);
    }
  } catch (error) {
    // The Rust code throws its messages as strings.
    const problem = error instanceof Refusal ? error.message : typeof error === "string" ? error : undefined;
    reply({
      problem: problem ?? "the browser could not finish this, perhaps for lack of memory",
      isFatal: !problem,
    });
  }
}

self.onmessage = (event: MessageEvent<Request>) => void answer(event.data);
