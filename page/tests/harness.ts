// What each file of tests starts with: a browser and a scratch folder. Any test fails if its page
// reports an error or makes a request.

import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, afterEach } from "node:test";
import type { BrowserContextOptions, Page } from "playwright-core";
import { ROOT, launch, open, settled } from "./browser";
import { output } from "./commands";

const browser = await launch();
export const scratch = mkdtempSync(join(tmpdir(), "zap-page-"));
export const golden = join(ROOT, "testdata/golden");
export const faults: string[] = [];

afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  assert.deepEqual(faults.splice(0), []);
});

after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

/** Opens a fresh page, at the link that ends with `hash`. */
export function visit(hash = "", options?: BrowserContextOptions): Promise<Page> {
  return open(browser, faults, hash, options);
}

/** The end of a link that has these keys and values. */
export function link(parts: Record<string, string>): string {
  return `#${new URLSearchParams(parts).toString()}`;
}

/** Writes a file in the scratch folder, and returns its path. */
export function write(name: string, contents: string | Buffer): string {
  const path = join(scratch, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
  return path;
}

/** The zap file of a text. */
export function zapped(text: string | Buffer): Buffer {
  return output(scratch, "zap", "zap", write("to-be-zapped", text), "-");
}

/** The text of all the elements that `selector` finds, run together. */
export async function textOf(page: Page, selector: string): Promise<string> {
  return (await page.locator(selector).allTextContents()).join("");
}

export async function type(page: Page, field: string, text: string): Promise<void> {
  await page.fill(`#typed-${field}`, text);
  await settled(page);
}

export async function openFile(page: Page, path: string): Promise<void> {
  await page.setInputFiles("#open-file", path);
  await settled(page);
}

/** The file that the button with this id saves. */
export async function saved(page: Page, id: string): Promise<Buffer> {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(id)]);
  // Chromium drops a download that follows ten others within a second.
  await page.waitForTimeout(120);
  return readFileSync(await download.path());
}

/** Presses the browser's Back or Forward. */
export async function travel(page: Page, direction: "back" | "forward"): Promise<void> {
  await page.evaluate(
    (direction) =>
      new Promise((arrive) => {
        addEventListener("popstate", arrive, { once: true });
        history[direction]();
      }),
    direction,
  );
  await settled(page);
}
