// Puts the markup, the styles, the scripts and the WebAssembly into one file.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { type BuildOptions, buildSync } from "esbuild";

function bundle(entry: string, options: BuildOptions = {}): string {
  const built = buildSync({
    ...options,
    entryPoints: [entry],
    bundle: true,
    minify: true,
    target: "es2022",
    write: false,
  });
  return built.outputFiles.map((file) => file.text).join("");
}

function hash(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

const worker = bundle("src/worker.ts", { loader: { ".wasm": "binary" } });
const script = bundle("src/main.tsx", { define: { WORKER_SOURCE: JSON.stringify(worker) } });
const style = bundle("src/style.css");
// The page may run its own script and worker, and may ask for nothing at all.
const policy = [
  "default-src 'none'",
  `script-src ${hash(script)} 'wasm-unsafe-eval'`,
  `style-src ${hash(style)}`,
  "worker-src blob:",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

const page = readFileSync("src/index.html", "utf8")
  .replace("POLICY", () => policy)
  .replace("<style></style>", () => `<style>${style}</style>`)
  .replace("<script></script>", () => `<script>${script}</script>`);
writeFileSync("../zap.html", page);
console.log(`zap.html has ${Buffer.byteLength(page)} bytes.`);
