// Opening the built page in Chromium, and running the commands beside it.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, type BrowserContextOptions, type Page, chromium } from "playwright-core";

/** npm runs its scripts in page/. */
export const ROOT = resolve("..");
export const ADDRESS = pathToFileURL(join(ROOT, "zap.html")).href;

export function launch(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const paths = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? paths.find((path) => existsSync(path));
  if (!executablePath) throw new Error("Install chromium, or name it in CHROMIUM.");
  return chromium.launch({ executablePath });
}

/** Waits until the page shows the result of the last thing that was asked of it. */
export async function settled(page: Page): Promise<void> {
  await page.locator("#results[aria-busy=false]").waitFor({ state: "attached" });
}

/** `faults` gains each error and each request that the page makes. */
export async function open(
  browser: Browser,
  faults: string[],
  hash = "",
  options: BrowserContextOptions = {},
): Promise<Page> {
  const page = await (await browser.newContext(options)).newPage();
  page.setDefaultTimeout(120_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => /^(file|blob|data):/.test(request.url()) || faults.push(request.url()));
  await page.goto(ADDRESS + hash);
  await settled(page);
  return page;
}

/** What one of the commands that `make` builds prints, when it is run in `folder`. */
export function command(folder: string, name: string, ...words: string[]): Buffer {
  const run = spawnSync(join(ROOT, name), words, { cwd: folder, maxBuffer: 1 << 30 });
  if (run.error) throw run.error;
  return run.stdout;
}
