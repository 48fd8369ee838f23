// The lessons: what is typed, how it is shown, and stepping through it.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { settled } from "./browser";
import { output, run } from "./commands";
import { faults, golden, link, openFile, saved, scratch, textOf, type, visit, write } from "./harness";
import { choose, row } from "./tray";

void test("typing shows every stage, and pointing lights one thing in every view", async () => {
  const page = await visit();
  await type(page, "text", "BaNana");
  assert.equal(await textOf(page, "#success"), "Success! Encoded given text using 11 bits.");
  assert.equal(await textOf(page, "#serial span"), "ILaILnILBLN");
  assert.equal(await textOf(page, "#bits span"), "11001110100");
  assert.equal(await textOf(page, "#file span"), "5a41500b000000494c61494c6e494c424c4e0b000000ce80");
  assert.equal(await textOf(page, "#codes tbody tr"), "a30B1110N1111n110");

  const lit = () =>
    Promise.all(["text", "bits", "serial", "file", "codes"].map((id) => textOf(page, `#${id} .lit`)));
  await page.hover("#text-4");
  assert.deepEqual(await lit(), ["n", "10", "Ln", "80", "n110"]);
  assert.equal(await page.locator("#tree .edge.lit").count(), 2);
  await page.hover("#file-22");
  assert.deepEqual((await lit()).slice(0, 2), ["BaNa", "11001110"]);
  await page.locator("#tree .leaf", { hasText: /^N/ }).hover();
  assert.equal(await textOf(page, "#pointed"), "The leaf N has the count 1 and the code 111.");
});

void test("the steps go forward and back, with the keyboard alone", async () => {
  const page = await visit("#text=BaNana");
  await page.locator("#mode-whole").press("ArrowRight");
  assert.equal(await textOf(page, "#queue li"), "B 1N 1n 1a 3");
  await page.locator("#next").press("Enter");
  assert.match(await textOf(page, "#step-words"), /B \(1\) and N \(1\).*3 trees weighed 1.*The stable rule/);
  assert.equal(await textOf(page, "#queue li"), "n 1B N 2a 3");
  await page.locator("#back").press("Enter");
  assert.equal(await page.locator("#tree .node").count(), 4);

  await page.locator("#mode-build").press("ArrowRight");
  await page.keyboard.press("ArrowRight");
  await page.locator("#step").press("End");
  for (let step = 0; step < 3; step++) await page.keyboard.press("ArrowLeft");
  await page.locator("#play").press("Enter");
  await page.locator("#step-words", { hasText: "The text so far is BaNana" }).waitFor();
  await page.locator("#tree").press("Home");
  for (const key of ["ArrowRight", "ArrowLeft"]) await page.keyboard.press(key);
  assert.match(await textOf(page, "#pointed"), /n has the count 1 and the code 10/);
  await page.locator("#file").press("End");
  assert.match(await textOf(page, "#pointed"), /bits 8 to 10 of the codes, and 5 bits of padding/);
});

async function pickTrees(page: Page, ...names: string[]): Promise<string> {
  for (const name of names) await page.locator("#queue button code").getByText(name, { exact: true }).click();
  return textOf(page, "#step-words");
}

void test("in the student's turn any tie is right, and the end has the student's own codes", async () => {
  const page = await visit("#text=BaNana&mode=turn");
  assert.doesNotMatch(await textOf(page, "main"), /11 bits/);
  // No tie rule would take these two first.
  assert.match(await pickTrees(page, "n", "B"), /Right: n \(1\) and B \(1\) make 2\. It was a tie/);
  assert.match(await pickTrees(page, "n B", "N"), /Right/);
  assert.match(
    await pickTrees(page, "n B N", "a"),
    /finished, and codes the text in 11 bits\. No tree can do better/,
  );
  assert.equal(await textOf(page, "#codes tbody tr"), "a31B1001N101n1000");
});

void test("a wrong pick is explained with the weights, and can be undone or carried on", async () => {
  const page = await visit("#text=BaNana&mode=turn");
  assert.match(
    await pickTrees(page, "B", "a"),
    /You joined B \(1\) and a \(3\), but N \(1\) is lighter than a \(3\)/,
  );
  assert.equal(await textOf(page, "#tree .passed-over text"), "N1");
  await page.click("#undo");
  assert.equal(await textOf(page, "#queue li"), "B 1N 1a 3n 1");
  const ending = await pickTrees(page, "B", "a", "N", "n", "B a", "N n");
  assert.match(ending, /codes the text in 12 bits\. The best trees take 11 bits/);
});

void test("the student can pick in the drawing, and with the keyboard", async () => {
  const page = await visit("#text=BaNana&mode=turn");
  for (const name of [/^B/, /^N/]) await page.locator("#tree .leaf", { hasText: name }).click();
  assert.equal(await textOf(page, "#queue li"), "B N 2a 3n 1");
  await page.locator("#queue button").first().press("Enter");
  for (const key of ["End", "Space"]) await page.keyboard.press(key);
  assert.equal(await textOf(page, "#queue li"), "a 3B N n 3");
  await page.locator("#tree").press("Home");
  for (const key of ["Enter", "End", "Enter"]) await page.keyboard.press(key);
  assert.match(await textOf(page, "#step-words"), /finished, and codes the text in 11 bits/);
});

void test("counts are read as they were meant, or the true cause is named", async () => {
  const page = await visit(link({ counts: "a\t3\n:\t2" }));
  assert.equal(await textOf(page, "#codes tbody tr"), "a31:20");
  for (const [counts, problem] of [
    [": 1", /^Line 1: no character stands before the colon/],
    ["a: 0\na: 1", /^Line 2: a has a count already/],
    ["\n: 2\n\r: 2\na: 1", /carriage return/],
    ["é: 3", /'é' is 2 bytes/],
    ["a: 1\nbc: 2", /^Line 2: expected one character/],
  ] as const) {
    await type(page, "counts", counts);
    assert.match(await textOf(page, "#problem"), problem);
    assert.equal(await page.locator("#results").count(), 0);
  }
  await type(page, "counts", "a: 2000000\nb: 1");
  await page.check("#mode-decode");
  assert.match(await textOf(page, "#step-words"), /add up to more than 1048576/);
});

void test("bits that end inside a code are marked where the command says", async () => {
  const tree = "IIILaLbILeLfILcLd";
  const page = await visit(link({ serial: tree, bits: "00101" }));
  const { status, stderr } = run(scratch, "zaplab", "bits", "--serial", tree, "--digits", "00101");
  assert.notEqual(status, 0);
  const where = "bits end inside the code that starts at bit 3";
  assert.ok(stderr.includes(where), stderr);
  assert.ok((await textOf(page, "#damage")).includes(where));
  assert.equal(await textOf(page, "#bits .fault"), "01");
  assert.equal(await textOf(page, "#decoded"), "The text is b");
});

void test("a pasted tree may end with a space or a line break as its last leaf", async () => {
  const page = await visit(link({ serial: "ILaLb", bits: "01" }));
  for (const [serial, text] of [
    ["ILaL \n", "a␣"],
    ["ILaL\n", "a\\n"],
    ["\n ILaLb \n\n", "ab"],
  ] as const) {
    await type(page, "serial", serial);
    assert.equal(await textOf(page, "#decoded code"), text);
  }
});

void test("every view spells a character in the same way", async () => {
  const page = await visit(link({ text: "\t\\'é    \n", mode: "decode", step: "99" }));
  const spellings = ["\\t", "\\\\", "'", "\\xc3", "\\xa9", "␣", "\\n"];
  const whole = "\\t\\\\'\\xc3\\xa9␣␣␣␣\\n";
  assert.equal(await textOf(page, "#text span"), whole);
  assert.ok((await textOf(page, "#step-words")).endsWith(`The text so far is ${whole}`));
  assert.match(await textOf(page, "#text-note"), /The 2 bytes \\xc3\\xa9 make the one letter é/);
  await page.hover("#text-4");
  assert.match(await textOf(page, "#pointed"), /is \\xa9\..*Bytes 3 to 4 make the one letter é/);
  await page.check("#mode-build");
  for (const view of ["#codes tbody th", "#tree .leaf text:not(.count)", "#serial .odd", "#queue code"]) {
    assert.deepEqual((await page.locator(view).allTextContents()).sort(), spellings.toSorted(), view);
  }
});

void test("saved files are the commands' own", async () => {
  const page = await visit();
  const sample = join(golden, "sample.bin");
  await openFile(page, sample);
  for (const [ties, edition] of [
    ["reference", "zap"],
    ["llvm", "zap-2022"],
    ["stable", "zap"],
  ] as const) {
    await page.selectOption("#ties", ties);
    await page.selectOption("#edition", edition);
    await settled(page);
    assert.deepEqual(
      await saved(page, "#save-file"),
      output(scratch, "zap", "zap", `--ties=${ties}`, `--format=${edition}`, sample, "-"),
    );
    assert.deepEqual(
      await saved(page, "#save-tree"),
      output(scratch, "zaplab", "tree", "--as=svg", `--ties=${ties}`, sample),
    );
  }
});

void test("users' bytes stay text, and no request can be made", async () => {
  const markup = "<img src=x onerror=alert(1)><script>";
  const page = await visit(link({ text: markup, ties: markup, mode: markup, step: markup, joins: markup }));
  assert.equal(await textOf(page, "#text span"), markup.replaceAll(" ", "␣"));
  await choose(page, write(`${markup}.zap`, markup));
  assert.ok((await row(page, `${markup}.zap`)).words.startsWith(markup));
  assert.equal(await page.locator("img, main script").count(), 0);

  // Only the policy could refuse this one, which needs no network.
  const request = () =>
    fetch("data:,").then(
      () => "made",
      () => "refused",
    );
  assert.equal(await page.evaluate(request), "refused");
  assert.match(faults.splice(0).join(), /Content Security Policy/);
});
