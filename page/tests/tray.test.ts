// The checking screen: files in any order, their roles and partners, and what is shown of them.

import assert from "node:assert/strict";
import { readFileSync, truncateSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { settled } from "./browser";
import { output } from "./commands";
import { golden, openFile, saved, scratch, textOf, type, visit, write, zapped } from "./harness";
import { LIST, POOR_SPEC, RECIPE, RIGHT_SPEC, SQUEEZED, STORY, zapFileUnder } from "./samples";
import { assertVerdictsAreTheCommands, choose, drop, pick, press, row, rows, startDrop } from "./tray";

const story = write("story.txt", STORY);
const good = write("good.zap", zapped(STORY));
const wrong = write("wrong.zap", zapped(SQUEEZED));
const list = write("freq.txt", LIST);

const assertAgrees = async (page: Page, verdicts: number) =>
  assert.equal(await assertVerdictsAreTheCommands(page, (name) => join(scratch, name)), verdicts);

void test("a file or an original that is chosen again gets a new verdict", async () => {
  const page = await visit();
  await choose(page, write("out.zap", zapped(SQUEEZED)), write("in.txt", STORY));
  assert.match((await row(page, "out.zap")).headline, /Wrong/);
  // A browser sends no event for a file that its chooser still holds.
  assert.equal(await page.inputValue("#check-files"), "");

  await choose(page, write("out.zap", zapped(STORY)));
  assert.match(
    (await row(page, "out.zap")).headline,
    /Right\. It was checked against the original in\.txt\./,
  );
  await choose(page, write("in.txt", STORY.replace("dawn", "dusk")));
  assert.match((await row(page, "out.zap")).words, /first difference at byte 19/);
  assert.equal((await rows(page)).length, 2);
});

void test("a wrong file finds its original, in any order and under any name", async () => {
  const page = await visit();
  for (const name of ["story.txt", "inspector.txt", "story"]) {
    const original = write(name, STORY);
    for (const drops of [[[original], [wrong]], [[wrong], [original]], [[wrong, original]]]) {
      for (const files of drops) await drop(page, ...files);
      const { headline, words } = await row(page, "wrong.zap");
      assert.ok(headline.includes(`Wrong. It was checked against the original ${name},`), headline);
      assert.match(words, /whitespace-dropped/);
      assert.equal((await row(page, name)).role, "original");
      await press(page, "Clear");
    }
  }
});

void test("a verdict without an original says that the text was not compared", async () => {
  const page = await visit();
  await drop(page, wrong, story);
  await press(page, "Remove story.txt");
  assert.match(
    (await row(page, "wrong.zap")).headline,
    /Not compared\. Its text was not compared.*may still be wrong/,
  );
  assert.equal(await page.locator(".verdict.right").count(), 0);
  await assertAgrees(page, 1);
});

void test("specs are checked against their list", async () => {
  const page = await visit();
  await drop(page, write("right.txt", RIGHT_SPEC), list, write("poor.txt", POOR_SPEC));
  assert.equal((await row(page, "freq.txt")).role, "list");
  assert.match(
    (await row(page, "right.txt")).headline,
    /Right\. It was checked against the frequency list freq\.txt\./,
  );
  assert.match((await row(page, "poor.txt")).words, /not optimal/);
  await assertAgrees(page, 2);
});

void test("unrelated files are asked about, and the answer can be changed", async () => {
  const page = await visit();
  await drop(page, write("good.txt", RECIPE));
  await choose(page, list);
  await drop(page, good);
  const asked = await row(page, "good.zap");
  assert.match(asked.headline, /Not compared/);
  assert.match(asked.question, /Is good\.txt the original of good\.zap\?/);

  await press(page, "Yes");
  assert.match(
    (await row(page, "good.zap")).headline,
    /Wrong\. It was checked against the original good\.txt\./,
  );
  await assertAgrees(page, 1);
  await pick(page, "Its original: good.zap", "none");
  assert.deepEqual((await row(page, "good.zap")).question, "");
  await drop(page, story);
  assert.match(
    (await row(page, "good.zap")).headline,
    /Right\. It was checked against the original story\.txt\./,
  );
});

void test("a role can be changed", async () => {
  const page = await visit();
  await drop(page, write("mine.txt", "a|b|c||"), list);
  assert.equal((await row(page, "mine.txt")).role, "original");
  await pick(page, "Role of mine.txt", "to check");
  await press(page, "Yes");
  assert.match((await row(page, "mine.txt")).words, /wrong: malformed \(spec\)/);
  await assertAgrees(page, 1);
});

void test("a bit string waits for its table, and then the two are checked as a pair", async () => {
  const page = await visit();
  const copy = (name: string, from: string) => write(name, readFileSync(join(golden, "courses", from)));
  await drop(page, copy("mine.code", "story.code"));
  assert.match((await row(page, "mine.code")).headline, /Waiting for a table/);
  await drop(page, copy("other.hdr", "story.hdr"));
  const { table, words } = await row(page, "mine.code");
  assert.equal(table, "other.hdr");
  assert.match(words, /ok: well formed, decodes, optimal \(words/);
  await assertAgrees(page, 1);
});

void test("the checking screen shows only what belongs to its files", async () => {
  const page = await visit();
  const strays = () => page.locator("#results, #success, #save-file, .alert").count();
  await page.check("#tab-check");
  assert.equal(await strays(), 0);
  await drop(page, write("one.zap", "ZAP"), write("two.zap", "no"));
  assert.equal(await textOf(page, "#check-status"), "2 files to check: 2 wrong.");
  assert.equal(await strays(), 0);

  await press(page, "Remove two.zap");
  assert.equal(await textOf(page, "#summary h2"), "one.zap");
  assert.doesNotMatch(await textOf(page, "#damage"), /shown below/);
  await press(page, "Clear");
  assert.equal(await strays(), 0);
});

void test("a late answer does not replace that for a text which was typed meanwhile", async () => {
  const page = await visit();
  await startDrop(page, write("long.zap", zapped(Buffer.alloc(20 << 20, STORY))));
  await page.check("#tab-text");
  await type(page, "text", "BaNana");
  const assertShowsTyped = async () =>
    assert.equal(await textOf(page, "#success"), "Success! Encoded given text using 11 bits.");
  await assertShowsTyped();
  // This starts the long file's lesson, which is then left behind as well.
  await page.check("#tab-check");
  await page.locator(".verdict.not-compared").waitFor();
  await page.check("#tab-text");
  await settled(page);
  await assertShowsTyped();
  await page.check("#tab-check");
  await settled(page);
  assert.match(await textOf(page, "#success"), /^Decoded 20,971,520 bytes/);
});

void test("the fault stays marked wherever the pointer goes", async () => {
  const page = await visit();
  const whole = zapped("BaNana ".repeat(3000));
  await choose(page, write("other.zap", whole), write("other.txt", `${"BaNana ".repeat(2000)}Bx`));
  await press(page, "Show the fault: other.zap");
  await page.locator("#text-14001.fault.lit").waitFor();
  assert.match(await textOf(page, "#damage"), /^At byte 14001 the original has x and this text has a,/);
  await page.hover("#text-13990");
  await page.locator("#text-13990.lit").waitFor();
  assert.deepEqual(await page.locator("#text .fault").evaluateAll((cells) => cells.map(({ id }) => id)), [
    "text-14001",
  ]);
  assert.ok((await page.locator("#text span").count()) < 1000);
});

void test("a text that goes wrong before decoding stops is marked where it goes wrong", async () => {
  const page = await visit();
  const file = zapFileUnder("ILaILbLc", { a: "0", b: "10", c: "11", "?": "1" }, "abc?");
  await drop(page, write("out.zap", file), write("in.txt", "accb"));
  await press(page, "Yes");
  await press(page, "Show the fault: out.zap");
  assert.equal(await textOf(page, "#text .fault"), "b");
  assert.match(await textOf(page, "#damage"), /^At byte 1 the original has c/);
  await assertAgrees(page, 1);
});

void test("a damaged file shows as much as can be decoded", async () => {
  const page = await visit();
  await choose(page, write("cut.zap", zapped("BaNana ".repeat(3000)).subarray(0, -1)));
  assert.match((await row(page, "cut.zap")).words, /last-byte-lost/);
  assert.match(await textOf(page, "#damage"), /^Cut short.*As much as can be decoded is shown below/);
  assert.ok((await saved(page, "#save-text")).toString().startsWith("BaNana ".repeat(2990)));
});

void test("a picture, an empty file and a folder are called what they are", async () => {
  const page = await visit();
  const picture = write("holiday", Buffer.from("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "latin1"));
  await drop(page, picture, write("nothing", ""), dirname(write("homework/a.txt", "a")));
  const [first, second, third] = await rows(page);
  assert.match(first?.about ?? "", /^holiday is a PNG picture/);
  assert.match(second?.about ?? "", /^nothing is an empty file/);
  assert.match(third?.about ?? "", /^homework is left out: it is a folder/);
  assert.equal(await page.locator("#results, .verdict").count(), 0);
});

void test("a poor tree is replayed up to its first wrong join", async () => {
  const page = await visit();
  // Joining a and b is right. Then d is taken, though c is lighter.
  const text = `ab${"c".repeat(3)}${"d".repeat(5)}${"e".repeat(9)}`;
  const poor = write(
    "poor.zap",
    zapFileUnder("IIIILaLbLdLcLe", { a: "0000", b: "0001", d: "001", c: "01", e: "1" }, text),
  );
  await drop(page, poor, write("poor-text", text));
  await assertAgrees(page, 1);
  await press(page, "Replay the tree: poor.zap");
  assert.match(
    await textOf(page, "#step-words"),
    /^Step 2 of 2\. This tree joins a b \(2\) and d \(5\), but c \(3\) is lighter than d \(5\).* 2 bits more/,
  );
  assert.equal(await textOf(page, "#tree .passed-over text"), "c3");
  assert.equal(await textOf(page, "#queue .passed-over"), "c 3");
  await page.click("#back");
  assert.match(
    await textOf(page, "#step-words"),
    /^Step 1 of 2\. Join the two lightest, a \(1\) and b \(1\)/,
  );

  await drop(page, write("poor.txt", POOR_SPEC), list);
  await press(page, "Replay the tree: poor.txt");
  assert.match(
    await textOf(page, "#step-words"),
    /joins END \(1\) and a \(9\), but c \(2\) is lighter.* 14 bits more/,
  );
});

void test("too much is refused, and the page goes on", async () => {
  const page = await visit();
  const large = write("large", "");
  truncateSync(large, 101 << 20);
  await openFile(page, large);
  assert.match(await textOf(page, "#problem"), /large: .*100 MiB/);
  const bomb = write("bomb.zap", output(scratch, "fzap", "-c", large));
  await openFile(page, bomb);
  assert.match(await textOf(page, "#problem"), /bomb.zap: .*100 MiB/);
  await choose(page, bomb, large, story);
  assert.match((await row(page, "bomb.zap")).words, /^bomb.zap: trouble: .*100 MiB/);
  assert.match((await row(page, "large")).about, /left out: .*100 MiB/);

  truncateSync(large, 100 << 20);
  await page.check("#tab-text");
  await openFile(page, large);
  await page.locator("#text").press("End");
  await page.locator(`#text-${(100 << 20) - 1}.lit`).waitFor();
});
