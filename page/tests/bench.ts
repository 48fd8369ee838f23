// Times the page: `npm run bench -- TEXT`, where TEXT is a file of 5 MB or more.

import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT, launch, open, settled } from "./browser";
import { output } from "./commands";

const median = (times: number[]) => Math.round(times.sort((a, b) => a - b)[times.length >> 1] ?? 0);
const text = readFileSync(process.argv[2] ?? join(ROOT, "target/bench-data/English")).subarray(0, 5_000_000);
const folder = mkdtempSync(join(tmpdir(), "zap-page-"));
writeFileSync(join(folder, "text.txt"), text);
output(folder, "zap", "zap", "text.txt", "text.zap");
const browser = await launch();

const checks: number[] = [];
for (let round = 0; round < 7; round++) {
  const page = await open(browser, []);
  await page.check("#tab-check");
  await page.setInputFiles("#check-files", join(folder, "text.txt"));
  await settled(page);
  const start = performance.now();
  await page.setInputFiles("#check-files", join(folder, "text.zap"));
  await page.waitForFunction(() => document.getElementById("success")?.textContent.startsWith("Decoded"));
  await page.evaluate(() => new Promise(requestAnimationFrame));
  checks.push(performance.now() - start);
  await page.context().close();
}

const page = await open(browser, []);
await page.fill("#typed-text", text.subarray(-10_000).toString("latin1"));
await settled(page);
// From each key until the frame that shows its result has been drawn.
const keys = await page.evaluateHandle(() => {
  const times: number[] = [];
  addEventListener("keydown", ({ timeStamp }) => {
    const observer = new MutationObserver(() => {
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => times.push(performance.now() - timeStamp)));
    });
    observer.observe(document.getElementById("success") ?? document, {
      childList: true,
      characterData: true,
      subtree: true,
    });
  });
  return times;
});
await page.locator("#typed-text").pressSequentially("the quick brown fox jumps over", { delay: 200 });

console.log(`Checking and showing 5 MB: ${median(checks)} ms; the target is 1000.`);
console.log(`A key in 10 kB: ${median(await keys.jsonValue())} ms; the target is 50.`);
console.log(`The page: ${statSync(join(ROOT, "zap.html")).size} bytes; the target is 2,000,000.`);
await browser.close();
rmSync(folder, { recursive: true });
