// Drives the built page, and holds it to what the commands say.

import { AxeBuilder } from "@axe-core/playwright";
import assert from "node:assert/strict";
import {
  existsSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { after, afterEach, test } from "node:test";
import type { BrowserContextOptions, Page } from "playwright-core";
import { ROOT, command, launch, open, settled } from "./browser";

const browser = await launch();
const scratch = mkdtempSync(join(tmpdir(), "zap-page-"));
const golden = join(ROOT, "testdata/golden");
const faults: string[] = [];

const visit = (hash = "", options?: BrowserContextOptions) => open(browser, faults, hash, options);
const textOf = async (page: Page, selector: string) =>
  (await page.locator(selector).allTextContents()).join("");

function write(name: string, contents: string | Buffer): string {
  writeFileSync(join(scratch, name), contents);
  return join(scratch, name);
}

function filesIn(folder: string): string[] {
  const paths = readdirSync(folder).map((name) => join(folder, name));
  return paths.filter((path) => statSync(path).isFile());
}

async function saved(page: Page, id: string): Promise<Buffer> {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(id)]);
  // Chromium drops a download that follows ten others within a second.
  await page.waitForTimeout(120);
  return readFileSync(await download.path());
}

async function openFile(page: Page, path: string): Promise<void> {
  await page.setInputFiles("#open-file", path);
  await settled(page);
}

async function check(page: Page, files: string[], original?: string): Promise<string> {
  await page.check("#tab-check");
  await page.click("#check-clear");
  if (original) await page.setInputFiles("#check-original", original);
  await page.setInputFiles("#check-files", files);
  await page.locator("#check-status", { hasText: "passed" }).waitFor();
  await settled(page);
  return (await page.locator("#verdicts pre").allTextContents()).join("\n");
}

afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  assert.deepEqual(faults.splice(0), []);
});

after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

void test("typing shows every stage, and pointing lights one thing in every view", async () => {
  const page = await visit();
  await page.fill("#typed-text", "BaNana");
  await settled(page);
  assert.equal(await textOf(page, "#success"), "Success! Encoded given text using 11 bits.");
  assert.equal(await textOf(page, "#serial span"), "ILaILnILBLN");
  assert.equal(await textOf(page, "#bits span"), "11001110100");
  assert.equal(await textOf(page, "#file span"), "5a41500b000000494c61494c6e494c424c4e0b000000ce80");
  assert.equal(await textOf(page, "#codes tbody tr"), "'a'30'B'1110'N'1111'n'110");

  const lit = () =>
    Promise.all(["text", "bits", "serial", "file", "codes"].map((id) => textOf(page, `#${id} .lit`)));
  await page.hover("#text-4");
  assert.deepEqual(await lit(), ["n", "10", "Ln", "80", "'n'110"]);
  assert.equal(await page.locator("#tree .edge.lit").count(), 2);
  await page.hover("#file-22");
  assert.deepEqual((await lit()).slice(0, 2), ["BaNa", "11001110"]);
  await page.locator("#tree .leaf", { hasText: "N" }).first().hover();
  assert.match(await textOf(page, "#pointed"), /^The leaf '[nN]' has the count 1/);
});

void test("the steps go forward and back, with the keyboard alone", async () => {
  const page = await visit("#text=BaNana");
  await page.locator("#mode-whole").press("ArrowRight");
  assert.equal(await textOf(page, "#queue li"), "'B' 1'N' 1'n' 1'a' 3");
  await page.locator("#next").press("Enter");
  assert.match(
    await textOf(page, "#step-words"),
    /'B' \(1\) and 'N' \(1\).*3 trees weighed 1. The stable rule/,
  );
  assert.equal(await textOf(page, "#queue li"), "'n' 1{'B' 'N'} 2'a' 3");
  await page.locator("#back").press("Enter");
  assert.equal(await page.locator("#tree .node:not(.unbuilt)").count(), 4);

  await page.locator("#mode-build").press("ArrowRight");
  await page.locator("#play").press("Enter");
  await page.locator("#step-words", { hasText: 'The text so far is "BaNana"' }).waitFor();
  await page.locator("#tree").press("Home");
  for (const key of ["ArrowRight", "ArrowLeft"]) await page.keyboard.press(key);
  assert.match(await textOf(page, "#pointed"), /'n' has the count 1 and the code 10/);
  await page.locator("#file").press("End");
  assert.match(await textOf(page, "#pointed"), /bits 8 to 10 of the codes, and 5 bits of padding/);
});

void test("counts, and a tree with bits, are taken from the address", async () => {
  const counts = await visit("#counts=a:3%0Ab:1%0Ac:1&ties=newest");
  assert.equal(
    await textOf(counts, "#serial span"),
    command(scratch, "zaplab", "tree", "--as=serial", "--ties=newest", "--text=aaabc").toString().trim(),
  );
  await counts.fill("#typed-counts", "a: 1\nbc: 2");
  await counts.locator("#problem", { hasText: "Line 2" }).waitFor();

  const page = await visit("#serial=IIILaLbILeLfILcLd&bits=10+000+011+01");
  assert.equal(await textOf(page, "#text span"), "caf");
  assert.match(await textOf(page, "#damage"), /did not match/);
  await page.fill("#typed-bits", "11");
  await page.waitForURL(/bits=11&/);
  await openFile(page, write("secret.txt", "secret"));
  await page.waitForURL(/html$/);
});

void test("saved files are the commands' own", async () => {
  const [page, sample] = [await visit(), join(golden, "sample.bin")];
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
      command(scratch, "zap", "zap", `--ties=${ties}`, `--format=${edition}`, sample, "-"),
    );
    assert.deepEqual(
      await saved(page, "#save-tree"),
      command(scratch, "zaplab", "tree", "--as=svg", `--ties=${ties}`, sample),
    );
  }
});

const corpus = process.env.ZAP_CORPUS ?? "";
const corpusFolders = [
  "zap",
  "huf",
  "words",
  "symbols/course-4a",
  "symbols/ran-5a",
  "huffencode/accept",
  "huffencode/refuse",
];

/** What the page says where `zaplab` names a flag. */
const inPlainWords = (report: string) =>
  report
    .replaceAll("the --original file", "the original")
    .replaceAll("--original", "the original")
    .replaceAll("--frequencies", "the frequency list")
    .replaceAll("--ties", "the tie rule")
    .replaceAll("--edition", "edition")
    .replaceAll("with --table", "like the bits, with .hdr at the end")
    .replaceAll("as --table", "together with it");

for (const [name, folders] of [
  ["golden files", [golden, join(golden, "courses")]],
  [
    "corpus",
    corpus ? corpusFolders.map((folder) => join(corpus, folder)).filter((folder) => existsSync(folder)) : [],
  ],
] as const) {
  void test(
    `the verdicts and texts of the ${name} are the commands' own`,
    { skip: folders.length === 0 },
    async () => {
      const page = await visit();
      for (const folder of folders) {
        const files = filesIn(folder);
        if (files.length === 0) continue;
        const names = files.map((path) => basename(path));
        for (const original of [undefined, files.find((path) => /sample\.bin|\.txt$/.test(path))]) {
          const expected = command(
            folder,
            "zaplab",
            "check",
            ...(original ? ["--original", original] : []),
            ...names,
          );
          assert.equal(await check(page, files, original), inPlainWords(expected.toString().trimEnd()));
        }
        for (const path of files.filter((path) => /\.(zap|huf|blocks)/.test(path))) {
          const expected = command(dirname(path), "zap", "unzip", path, "-");
          if (expected.length === 0) continue;
          await openFile(page, path);
          assert.ok((await saved(page, "#save-text")).equals(expected), path);
        }
      }
    },
  );
}

void test("a damaged file shows its fault and what is intact", async () => {
  const page = await visit();
  const whole = command(scratch, "zap", "zap", write("story.txt", "BaNana ".repeat(3000)), "-");
  assert.match(await check(page, [write("cut.zap", whole.subarray(0, -1))]), /last-byte-lost/);
  await page.locator("#damage", { hasText: "Cut short" }).waitFor();
  assert.ok((await saved(page, "#save-text")).toString().startsWith("BaNana ".repeat(2990)));

  await check(page, [write("other.zap", whole)], write("other.txt", `${"BaNana ".repeat(2000)}Bx`));
  await page.click("#verdicts button");
  await page.locator("#text-14001.lit").waitFor();
  assert.ok((await page.locator("#text span").count()) < 1000);
});

void test("too much is refused, and the page goes on", async () => {
  const page = await visit();
  const large = write("large", "");
  truncateSync(large, 101 << 20);
  await openFile(page, large);
  assert.match(await textOf(page, "#problem"), /large: .*100 MiB/);
  const bomb = write("bomb.zap", command(scratch, "fzap", "-c", large));
  await openFile(page, bomb);
  assert.match(await textOf(page, "#problem"), /bomb.zap: .*100 MiB/);
  assert.match(await check(page, [bomb, large]), /^bomb.zap: trouble: .*100 MiB.*\nlarge: trouble/);

  truncateSync(large, 100 << 20);
  await openFile(page, large);
  await page.locator("#text").press("End");
  await page.locator(`#text-${(100 << 20) - 1}.lit`).waitFor();
});

void test("users' bytes stay text, and no request can be made", async () => {
  const markup = "<img src=x onerror=alert(1)><script>";
  const page = await visit(`#text=${encodeURIComponent(markup)}&ties=${encodeURIComponent(markup)}`);
  assert.equal(await textOf(page, "#text span"), markup.replaceAll(" ", "␣"));
  assert.ok((await check(page, [write(markup, markup)])).startsWith(markup));
  assert.equal(await page.locator("img, main script").count(), 0);

  // Only the policy could refuse this one, which needs no network.
  assert.equal(
    await page.evaluate(() =>
      fetch("data:,").then(
        () => "made",
        () => "refused",
      ),
    ),
    "refused",
  );
  assert.match(faults.splice(0).join(), /Content Security Policy/);
});

void test("every view passes axe, at both widths and in both themes", async () => {
  for (const [width, colorScheme] of [
    [1280, "light"],
    [360, "dark"],
  ] as const) {
    const page = await visit("", { viewport: { width, height: 800 }, colorScheme, reducedMotion: "reduce" });
    const views = [
      () => page.hover("#text-1"),
      () => page.check("#mode-build").then(() => page.click("#next")),
      () => page.check("#tab-counts"),
      () => page.check("#tab-serial").then(() => page.fill("#typed-bits", "1")),
      () => check(page, [join(golden, "sample.zap"), join(golden, "sample.bin")]),
    ];
    for (const show of views) {
      await show();
      await settled(page);
      const { violations } = await new AxeBuilder({ page }).analyze();
      assert.deepEqual(
        violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html).join()}`),
        [],
      );
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    }
  }
});
