// Running the commands that `make` builds, which the page is held to.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./browser";

type Name = "zap" | "zaplab" | "fzap";

export interface Run {
  status: number;
  stdout: Buffer;
  stderr: string;
}

/** Runs a command in `folder`. It may fail, but not crash. */
export function run(folder: string, name: Name, ...words: string[]): Run {
  const { error, status, signal, stdout, stderr } = spawnSync(join(ROOT, name), words, {
    cwd: folder,
    maxBuffer: 1 << 30,
  });
  if (error) throw error;
  assert.ok(status !== null && status <= 2, `${name} ${words.join(" ")} ended with ${signal ?? status}`);
  return { status, stdout, stderr: stderr.toString() };
}

/** What a command prints. It must succeed. */
export function output(folder: string, name: Name, ...words: string[]): Buffer {
  const { status, stdout, stderr } = run(folder, name, ...words);
  assert.equal(status, 0, `${name} ${words.join(" ")}: ${stderr}`);
  return stdout;
}
