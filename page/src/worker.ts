// Runs the project's own code, off the main thread. It keeps nothing from one question to the next.

import type { Entry, Facts } from "../generated/types";
import { Lesson, Tray, initSync } from "../generated/zap_page.js";
import module from "../generated/zap_page_bg.wasm";
import { leafFinder } from "./lesson/lesson";
import type { AnyReply, Bytes, LessonData, LessonQuestion, TrayQuestion } from "./messages";
import { MILESTONE_SPACING } from "./messages";

initSync({ module: module as unknown as BufferSource });

function makeLesson(question: LessonQuestion): Lesson {
  const choices = JSON.stringify({ ties: question.ties, edition: question.edition });
  switch (question.kind) {
    case "text":
      return Lesson.of_text(new TextEncoder().encode(question.text), choices);
    case "counts":
      return Lesson.of_counts(question.counts, choices);
    case "serial":
      return Lesson.of_serial(question.serial, question.bits, choices);
    case "file":
      return Lesson.of_file(question.bytes, choices);
    case "original":
      return Lesson.of_text(question.bytes, choices);
    case "compressed":
      return Lesson.of_compressed(question.bytes, choices);
  }
}

function unpack(lesson: Lesson): LessonData {
  const facts = JSON.parse(lesson.take_facts()) as Facts;
  const text = lesson.take_text() as Bytes;
  const file = lesson.take_file() as Bytes;
  const leaves = lesson.take_leaves() as Uint16Array<ArrayBuffer>;
  const svg = lesson.take_svg();
  lesson.free();

  const leafAt = leafFinder({ facts, text, leaves });
  const codeLengths = Uint16Array.from(facts.tree.nodes, (node) => node.code.length);
  const milestones = new Float64Array(Math.floor(text.length / MILESTONE_SPACING) + 1);
  let bit = 0;
  for (let milestone = 1; milestone < milestones.length; milestone++) {
    const end = milestone * MILESTONE_SPACING;
    for (let at = end - MILESTONE_SPACING; at < end; at++) bit += codeLengths[leafAt(at)] ?? 0;
    milestones[milestone] = bit;
  }
  return { facts, text, file, leaves, milestones, svg };
}

function judge({ files }: TrayQuestion): Entry[] {
  const tray = new Tray();
  for (const { name, bytes, wishes } of files) tray.add(name, bytes, JSON.stringify(wishes));
  const entries = JSON.parse(tray.judge()) as Entry[];
  tray.free();
  return entries;
}

function reply(message: AnyReply, transfer: Transferable[] = []): void {
  self.postMessage(message, { transfer });
}

self.onmessage = ({ data: question }: MessageEvent<LessonQuestion | TrayQuestion>) => {
  try {
    if (question.kind === "tray") {
      reply({ result: judge(question) });
    } else {
      const data = unpack(makeLesson(question));
      reply({ result: data }, [
        data.text.buffer,
        data.file.buffer,
        data.leaves.buffer,
        data.milestones.buffer,
      ]);
    }
  } catch (error) {
    // The Rust code throws its messages as strings. Anything else may have left its memory unsound.
    if (typeof error === "string") reply({ problem: error, isFatal: false });
    else reply({ problem: "the browser could not finish this, perhaps for lack of memory", isFatal: true });
  }
};
