// The address, and the browser's Back and Forward.

import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { ADDRESS, settled } from "./browser";
import { output } from "./commands";
import { openFile, scratch, textOf, travel, type, visit, write } from "./harness";

const modeOf = (page: Page) => page.locator("[name=mode]:checked").getAttribute("id");

void test("links in the first release's form still open", async () => {
  const page = await visit("#text=Ba+Nana%0A&ties=reference&edition=zap-2022");
  const file = output(
    scratch,
    "zap",
    "zap",
    "--ties=reference",
    "--format=zap-2022",
    write("in", "Ba Nana\n"),
    "-",
  );
  assert.equal(await textOf(page, "#file span"), file.toString("hex"));

  await page.goto(`${ADDRESS}#counts=a%3A3%0Ab%3A1%0Ac%3A1&ties=newest&edition=zap`);
  await page.locator("#typed-counts").waitFor();
  await settled(page);
  const serial = output(scratch, "zaplab", "tree", "--as=serial", "--ties=newest", "--text=aaabc");
  assert.equal(await textOf(page, "#serial span"), serial.toString().trim());

  await page.goto(`${ADDRESS}#serial=IIILaLbILeLfILcLd&bits=10+000+011+010&ties=stable&edition=zap`);
  await page.locator("#typed-serial").waitFor();
  await settled(page);
  assert.equal(await textOf(page, "#text span"), "cafe");
});

void test("a link holds the mode, the step and the student's joins, but never a file", async () => {
  const page = await visit("#text=BaNana");
  await page.check("#mode-build");
  await page.click("#next");
  await page.waitForURL(/mode=build&step=1$/);
  const building = await visit(new URL(page.url()).hash);
  assert.equal(await textOf(building, "#steps"), await textOf(page, "#steps"));

  await page.check("#mode-turn");
  for (const at of [1, 0]) await page.locator("#queue button").nth(at).click();
  await page.waitForURL(/joins=/);
  assert.equal(await textOf(await visit(new URL(page.url()).hash), "#queue li"), "N B 2a 3n 1");

  await openFile(page, write("secret.txt", "secret"));
  await page.waitForURL(/html$/);
});

void test("Back and Forward move the controls and the views together", async () => {
  const page = await visit();
  await page.check("#mode-build");
  await page.click("#next");
  await travel(page, "back");
  assert.equal(await modeOf(page), "mode-whole");
  assert.equal(await page.locator("#tree .node").count(), 9);
  await travel(page, "forward");
  assert.equal(await modeOf(page), "mode-build");
  assert.match(await textOf(page, "#step-words"), /^Step 1 of 4/);
  assert.equal(await page.locator("#tree .node").count(), 6);
});

void test("Back brings the earlier example, and Forward even one that is too long for a link", async () => {
  const page = await visit("#text=BaNana");
  const long = "ab".repeat(2000);
  const assertShows = async (text: string, bits: number) => {
    assert.equal(await page.inputValue("#typed-text"), text);
    assert.equal(await textOf(page, "#success"), `Success! Encoded given text using ${bits} bits.`);
  };
  await type(page, "text", "a");
  await type(page, "text", long);
  await travel(page, "back");
  while ((await page.inputValue("#typed-text")) === "a") await travel(page, "back");
  await assertShows("BaNana", 11);
  while ((await page.inputValue("#typed-text")) !== long) await travel(page, "forward");
  await assertShows(long, 4000);

  // The browser puts a form's old contents back when the user returns from another page.
  await page.check("#mode-build");
  await page.goto("about:blank");
  await page.goBack();
  await settled(page);
  await assertShows(long, 4000);
  assert.equal(await modeOf(page), "mode-build");
});
