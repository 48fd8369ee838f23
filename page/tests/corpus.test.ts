// Whole folders of real files are put in the tray, and the page is held to the commands.
// ZAP_CORPUS names the corpus of courses' and students' files, which is not distributed.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { settled } from "./browser";
import { run } from "./commands";
import { golden, saved, textOf, visit } from "./harness";
import { type Row, assertVerdictsAreTheCommands, choose, press, rows } from "./tray";

/** For each folder, the names of the files that must get a verdict. No other file may get one. */
type Folders = Record<string, RegExp>;

const GOLDEN: Folders = { ".": /\.(zap|huf|blocks)/, courses: /\.(spec|legend|code)$|^uct(\.bin)?$/ };
const CORPUS: Folders = {
  zap: /\.zap$|^bad_zap_file$/,
  huf: /\.huf$/,
  words: /\.code$/,
  "symbols/course-4a": /spec|legend/,
  ...each("symbols/ran-5a", "all_ascii empty error escapes exact_tie one_symbol sample", /spec|legend/),
  ...each(
    "huffencode/accept",
    "committed-pipe ran-comma-all ran-comma-river ran-labelled-tab-river ran-space-all ran-space-sonnet",
    /^out(\.bin)?$/,
  ),
};

function each(parent: string, names: string, checked: RegExp): Folders {
  return Object.fromEntries(names.split(" ").map((name) => [`${parent}/${name}`, checked]));
}

async function checkFolders(top: string, folders: Folders): Promise<void> {
  const page = await visit();
  for (const [name, checked] of Object.entries(folders)) {
    const folder = join(top, name);
    const names = readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => entry.name);
    await choose(page, ...names.map((name) => join(folder, name)));

    const all = await rows(page);
    const withVerdicts = all.filter(({ words }) => words !== "");
    assert.deepEqual(
      withVerdicts.map((row) => row.name),
      names.filter((name) => checked.test(name)),
      folder,
    );
    assert.ok((await assertVerdictsAreTheCommands(page, (name) => join(folder, name))) > 0, folder);
    for (const row of withVerdicts.filter(({ name }) => /zap|huf|blocks/.test(name))) {
      await assertDecodesAsZapDoes(page, folder, row, names);
    }
    await press(page, "Clear");
  }
}

/** If one of the `neighbours` is the decoded text, the page must have used it, or offer it by name. */
async function assertDecodesAsZapDoes(page: Page, folder: string, row: Row, neighbours: string[]) {
  const { name, original, headline, words } = row;
  // A huf file does not say which tie rule built its tree. The check finds that out.
  const ties = /needs the tie rule (\w+)/.exec(words)?.[1] ?? "stable";
  const unzip = run(folder, "zap", "unzip", `--ties=${ties}`, name, "-");
  await page
    .locator(`#tray > [data-name="${name}"] .verdict`)
    .getByText(/^Show the/)
    .click();
  await settled(page);
  assert.equal(await textOf(page, "#summary h2"), name);
  if (unzip.status !== 0) {
    assert.match(headline, /Wrong/, name);
    assert.notEqual(await textOf(page, "#damage"), "", name);
    return;
  }
  assert.ok((await saved(page, "#save-text")).equals(unzip.stdout), name);
  const equals = neighbours.filter((other) => readFileSync(join(folder, other)).equals(unzip.stdout));
  if (equals.length === 0) return;
  const isOffered = equals.some((equal) => equal === original || row.question.includes(equal));
  assert.ok(isOffered, `${name}: ${headline} ${row.question}`);
}

void test("the golden files' verdicts and texts are the commands' own", () => checkFolders(golden, GOLDEN));

const corpus = process.env.ZAP_CORPUS ?? "";
void test("the corpus's verdicts and texts are the commands' own", { skip: corpus === "" }, () =>
  checkFolders(corpus, CORPUS),
);
