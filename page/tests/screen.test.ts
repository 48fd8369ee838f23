// What is in view, at the sizes of a projector, a phone and a laptop, and for a screen reader.

import { AxeBuilder } from "@axe-core/playwright";
import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { settled } from "./browser";
import { link, textOf, type, visit, write, zapped } from "./harness";
import { LIST, POOR_SPEC, RECIPE, SQUEEZED, STORY } from "./samples";
import { choose, drop, press } from "./tray";

const PROJECTOR = { width: 853, height: 390 };
const PHONE = { width: 375, height: 553 };
const LAPTOP = { width: 1366, height: 700 };

/** Those of `selectors` that find nothing, or something that is not wholly in view or is covered. */
function outOfView(page: Page, ...selectors: string[]): Promise<string[]> {
  return page.evaluate((selectors) => {
    const bottomOfView = document.getElementById("pointed")?.getBoundingClientRect().top ?? innerHeight;
    const isInView = (element: Element) => {
      const box = element.getBoundingClientRect();
      const frame = element.parentElement?.closest("#tree, #queue, #codes") ?? document.documentElement;
      const { top, right, bottom, left } = frame.getBoundingClientRect();
      const isHighEnough = box.bottom <= Math.min(bottom, bottomOfView) + 1;
      return (
        isHighEnough && box.top >= Math.max(top, 0) - 1 && box.left >= left - 1 && box.right <= right + 1
      );
    };
    return selectors.filter((selector) => {
      const elements = [...document.querySelectorAll(selector)];
      return elements.length === 0 || !elements.every(isInView);
    });
  }, selectors);
}

/** Where the parts of the tree's card are in the window. */
function positions(page: Page): Promise<string[]> {
  const parts = page.locator("#tree, #controls > *, #queue, #step-words");
  return parts.evaluateAll((all) => all.map((part) => JSON.stringify(part.getBoundingClientRect())));
}

for (const viewport of [PROJECTOR, PHONE, LAPTOP]) {
  void test(`at ${viewport.width}x${viewport.height} every step is in view, and nothing jumps`, async () => {
    const page = await visit(link({ text: STORY }), { viewport });
    await page.check("#mode-build");
    const first = await positions(page);
    await page.focus("#next");
    const steps = new Set(STORY).size - 1;
    for (let step = 1; step <= steps; step++) {
      await page.keyboard.press("Enter");
      const parts = [
        "#controls",
        "#queue",
        "#queue li:first-child",
        "#step-words",
        "#tree .taken",
        "#tree .made",
      ];
      assert.deepEqual(await outOfView(page, ...parts), [], `step ${step}`);
      assert.deepEqual(await positions(page), first, `step ${step}`);
    }
    assert.match(await textOf(page, "#step-words"), /finished/);

    await page.check("#mode-turn");
    const start = await positions(page);
    for (const at of [0, 1, 2, 3, 0, 1]) {
      await page.locator("#queue button").nth(at).click();
      assert.deepEqual(await outOfView(page, "#controls", "#queue", "#step-words"), []);
      assert.deepEqual(await positions(page), start);
    }
  });
}

void test("a sentence's whole queue is in view, and so is a leaf that was passed over", async () => {
  for (const viewport of [PROJECTOR, PHONE]) {
    const page = await visit(link({ text: "she sells sea shells by the shore" }), { viewport });
    await page.check("#mode-build");
    for (let step = 0; step < 10; step++) {
      assert.deepEqual(await outOfView(page, "#queue li"), [], `step ${step}`);
      await page.click("#next");
    }
    await page.check("#mode-turn");
    assert.deepEqual(await outOfView(page, "#queue li"), []);
    for (const at of [9, 8]) await page.locator("#queue button").nth(at).click();
    assert.deepEqual(await outOfView(page, "#tree .wrong", "#tree .passed-over"), []);
  }
});

void test("a new verdict comes into view, wherever the user was", async () => {
  const page = await visit("", { viewport: PHONE });
  await drop(page, write("out.zap", zapped(SQUEEZED)), write("story.txt", STORY));
  await press(page, "Show the fault: out.zap");
  await drop(page, write("out.zap", zapped(STORY)));
  assert.deepEqual(await outOfView(page, "#check-status", ".right .headline"), []);
});

void test("a swipe over the tree scrolls the page", async () => {
  const page = await visit("#text=BaNana&mode=build", { viewport: PHONE, hasTouch: true, isMobile: true });
  const tree = await page.locator("#tree").boundingBox();
  assert.ok(tree);
  const before = await page.evaluate(() => scrollY);
  const session = await page.context().newCDPSession(page);
  const at = (rise: number) => [{ x: tree.x + tree.width / 2, y: tree.y + tree.height - 10 - rise }];
  await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: at(0) });
  for (let rise = 20; rise <= 160; rise += 20) {
    await session.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: at(rise) });
  }
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await page.waitForFunction((before) => scrollY > before + 100, before);
});

void test("the keyboard's position is always in view", async () => {
  const page = await visit(link({ text: STORY, mode: "build", step: "6" }), { viewport: PROJECTOR });
  await page.focus("#tree");
  for (const key of [
    "Home",
    "ArrowUp",
    "ArrowUp",
    "ArrowRight",
    "ArrowDown",
    "End",
    "ArrowUp",
    "ArrowUp",
    "ArrowLeft",
  ]) {
    await page.keyboard.press(key);
    assert.deepEqual(await outOfView(page, "#tree .node.lit"), [], key);
  }
  await page.focus("#codes");
  for (const key of ["End", "Home", "PageDown", "ArrowDown", "End", "PageUp"]) {
    await page.keyboard.press(key);
    assert.deepEqual(await outOfView(page, "#codes .lit"), [], key);
  }
});

void test("every view passes axe, at both widths and in both themes", async () => {
  const files = Object.entries({
    "good.zap": zapped(STORY),
    "wrong.zap": zapped(SQUEEZED),
    "other.zap": zapped(RECIPE),
    "story.txt": STORY,
    "poor.txt": POOR_SPEC,
    "freq.txt": LIST,
  }).map(([name, contents]) => write(name, contents));
  for (const [width, colorScheme] of [
    [1280, "light"],
    [360, "dark"],
  ] as const) {
    const page = await visit("#text=BaNana", { viewport: { width, height: 800 }, colorScheme });
    const views = [
      async () => {
        await page.check("#mode-build");
        await page.click("#next");
        await page.hover("#text-1");
      },
      async () => {
        await page.check("#tab-counts");
        await page.check("#mode-turn");
        for (const at of [0, 1]) await page.locator("#queue button").nth(at).click();
      },
      async () => {
        await page.check("#tab-serial");
        await type(page, "bits", "101");
        await page.check("#mode-decode");
      },
      async () => {
        await choose(page, ...files);
        await press(page, "Replay the tree: poor.txt");
      },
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
