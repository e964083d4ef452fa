// Puts the page, its script and the engine, whose path is the argument, into dist/index.html.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { gzipSync } from "node:zlib";

import { build, type Plugin } from "esbuild";

const texts: Plugin = {
  name: "texts",
  setup(plugin): void {
    plugin.onResolve({ filter: /\?text$/ }, ({ resolveDir, path }) => ({
      path: resolve(resolveDir, path.replace(/\?text$/, "")),
      pluginData: "text",
    }));
    plugin.onLoad({ filter: /./ }, ({ path, pluginData }) =>
      // A text area holds no carriage return, and a checkout may.
      pluginData === "text" ? { contents: readFileSync(path, "utf8").replaceAll("\r", ""), loader: "text" } : undefined,
    );
  },
};

async function bundled(entry: string, define: Record<string, string> = {}): Promise<string> {
  const { outputFiles } = await build({ entryPoints: [entry], bundle: true, minify: true, write: false, define, plugins: [texts] });
  return outputFiles.map((file) => file.text).join("");
}

const hash = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

const script = await bundled("page/main.ts", { WORKER: JSON.stringify(await bundled("page/worker.ts")) });
const style = await bundled("page/style.css");
const parts: Record<string, string> = {
  script,
  style,
  engine: gzipSync(readFileSync(process.argv[2] ?? ""), { level: 9 }).toString("base64"),
  // The browser then refuses any request, and any script but these.
  policy: `default-src 'none'; script-src ${hash(script)} 'wasm-unsafe-eval'; style-src ${hash(style)}; worker-src blob:; img-src data:`,
};
const page = readFileSync("page/index.html", "utf8").replace(/{{(\w+)}}/g, (_, name: string) => parts[name] ?? "");
mkdirSync("dist", { recursive: true });
writeFileSync("dist/index.html", page);
console.log(`${resolve("dist/index.html")}: ${String(Math.round(page.length / 1024))} KiB`);
