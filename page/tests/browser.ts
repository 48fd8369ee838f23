// Opening the built page in Chromium.

import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, type BrowserContextOptions, type Page, chromium } from "playwright-core";

/** npm runs its scripts in page/. */
export const ROOT = resolve("..");
export const ADDRESS = pathToFileURL(join(ROOT, "zap.html")).href;
/** The longest that a test waits for anything. It is generous, since no test may depend on speed. */
export const PATIENCE_MS = Number(process.env.ZAP_PATIENCE_MS ?? 120_000);

/** The path of the first of these programs that is installed. */
export function findProgram(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const paths = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return paths.find((path) => existsSync(path));
}

export function launch(): Promise<Browser> {
  const executablePath = process.env.CHROMIUM ?? findProgram("chromium", "chromium-browser", "google-chrome");
  if (!executablePath) throw new Error("Install chromium, or name it in CHROMIUM.");
  return chromium.launch({ executablePath });
}

/** Waits until the page shows the result of the last thing that was asked of it. */
export async function settled(page: Page): Promise<void> {
  await page.waitForFunction(() => document.querySelector("main[aria-busy=false]"));
}

/** `faults` gains each error and each request that the page makes. */
export async function open(
  browser: Browser,
  faults: string[],
  hash = "",
  options: BrowserContextOptions = {},
): Promise<Page> {
  const page = await (await browser.newContext({ reducedMotion: "reduce", ...options })).newPage();
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => /^(file|blob|data):/.test(request.url()) || faults.push(request.url()));
  await page.goto(ADDRESS + hash);
  await settled(page);
  return page;
}
