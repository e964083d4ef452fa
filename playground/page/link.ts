// The state as the fragment of a link, which browsers send to no server: `#1.` and then deflated JSON in base64url.

import { KINDS, type State } from "./messages";

const FORMAT = "#1.";
/** A short link can inflate to gigabytes. */
const MOST_BYTES = 4 << 20;

export function fromBase64(text: string): ReadableStream<BufferSource> {
  const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(binary.length).map((_, index) => binary.charCodeAt(index));
  return new Blob([bytes]).stream();
}

export async function toFragment(state: State): Promise<string> {
  const deflated = new Blob([JSON.stringify(state)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return FORMAT + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function isState(value: unknown): value is State {
  const { kind, definition, context, expect, program, cursor } = Object(value) as Record<string, unknown>;
  const areTexts = [definition, context, expect, program].every((text) => typeof text === "string");
  return areTexts && KINDS.some((known) => known === kind) && Number.isSafeInteger(cursor);
}

/** It fails if the fragment is no state. */
export async function fromFragment(fragment: string): Promise<State> {
  if (!fragment.startsWith(FORMAT)) throw new Error("unknown format");
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output): void {
      if ((size += chunk.length) > MOST_BYTES) throw new Error("too long");
      output.enqueue(chunk);
    },
  });
  const inflated = fromBase64(fragment.slice(FORMAT.length)).pipeThrough(new DecompressionStream("deflate"));
  const value: unknown = await new Response(inflated.pipeThrough(bounded)).json();
  if (!isState(value)) throw new Error("not a state");
  return value;
}
