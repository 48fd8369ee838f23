// A short visit from disk in WebKit, which is Safari's engine, and in Firefox. One that is not
// installed is skipped, unless ZAP_ALL_BROWSERS is set.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { ADDRESS, findProgram } from "./browser";
import { output } from "./commands";
import { type Driver, eventually, startFirefox, startWebKit } from "./drivers";
import { SQUEEZED, STORY } from "./samples";

async function shortVisit(driver: Driver, folder: string): Promise<void> {
  const evaluate = (script: string, ...args: string[]) => driver.send("ExecuteScript", { script, args });
  const find = async (selector: string) => {
    const element = await eventually(() =>
      driver.send("FindElement", { using: "css selector", value: selector }),
    );
    return Object.values(element as Record<string, string>)[0];
  };
  const click = async (selector: string) => {
    // A driver would scroll it only to the window's edge, under the line that says what is pointed at.
    const id = await find(selector);
    await evaluate("document.querySelector(arguments[0]).scrollIntoView({ block: 'center' })", selector);
    await driver.send("ElementClick", { id });
  };
  const sendKeys = async (selector: string, text: string) =>
    driver.send("ElementSendKeys", { id: await find(selector), text });
  const sees = (selector: string, pattern: RegExp) =>
    eventually(async () => {
      const text = await evaluate("return document.querySelector(arguments[0])?.textContent", selector);
      assert.match(String(text), pattern);
    });
  const saveZapFileOf = (text: string) => {
    writeFileSync(join(folder, "text"), text);
    output(folder, "zap", "zap", "text", "out.zap");
    return join(folder, "out.zap");
  };

  await driver.send("Navigate", { url: `${ADDRESS}#text=BaNan` });
  await sees("#success", /using 10 bits/);
  await sendKeys("#typed-text", "a");
  await sees("#success", /using 11 bits/);
  await click("#mode-build");
  await click("#next");
  await sees("#step-words", /^Step 1 of 3/);
  await click("#mode-turn");
  await click("#queue li:nth-child(1) button");
  await click("#queue li:nth-child(2) button");
  await sees("#step-words", /Right: B \(1\) and N \(1\) make 2/);
  await driver.send("Back");
  await sees("#step-words", /^Step 1 of 3\. Join/);

  const story = join(folder, "story.txt");
  writeFileSync(story, STORY);
  await sendKeys("#open-file", story);
  await sees("#sizes", new RegExp(`The text has ${STORY.length} bytes`));
  await click("#tab-check");
  await sendKeys("#check-files", saveZapFileOf(SQUEEZED));
  await sees(".headline", /Not compared/);
  await sendKeys("#check-files", story);
  await sees(".verdict.wrong .words", /whitespace-dropped/);
  await click("[aria-label^='Show the fault']");
  await sees("#text .fault", /^f$/);
  await sendKeys("#check-files", saveZapFileOf(STORY));
  await sees(".verdict.right .headline", /checked against the original story\.txt/);
}

for (const [name, program, start] of [
  ["WebKit", findProgram("WebKitWebDriver"), startWebKit],
  ["Firefox", findProgram("firefox-esr", "firefox"), startFirefox],
] as const) {
  const skip = program === undefined && process.env.ZAP_ALL_BROWSERS === undefined;
  void test(`a short visit in ${name}`, { skip }, async () => {
    assert.ok(program, `${name} is not installed`);
    const folder = mkdtempSync(join(tmpdir(), "zap-page-"));
    const driver = await start(program, mkdtempSync(join(folder, "home-")));
    try {
      await shortVisit(driver, folder);
    } finally {
      await driver.quit();
      // The browser's other processes may still be closing their files.
      rmSync(folder, { recursive: true, maxRetries: 10 });
    }
  });
}
