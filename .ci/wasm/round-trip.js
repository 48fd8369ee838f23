// Usage: node round-trip.js MODULE.wasm
const assert = require("node:assert");
const fs = require("node:fs");

const sample = fs.statSync(`${__dirname}/../../testdata/golden/sample.bin`).size;
const compiled = new WebAssembly.Module(fs.readFileSync(process.argv[2]));
const { in_memory, streamed } = new WebAssembly.Instance(compiled).exports;
for (const copies of [0, 1, 30, 3000]) {
  assert.strictEqual(in_memory(copies), copies * sample);
  assert.strictEqual(streamed(copies), copies * sample);
}
console.log("WebAssembly round trips hold");
