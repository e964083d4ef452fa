// Runs the engine, away from the page's thread.

import type { State } from "./messages";

interface Exports {
  memory: WebAssembly.Memory;
  buffer(length: number): number;
  answer(): number;
}

let engine: Exports | undefined;

onmessage = ({ data: [module, state] }: MessageEvent<[WebAssembly.Module, State]>): void => {
  const wasm = (engine ??= new WebAssembly.Instance(module).exports as unknown as Exports);
  const bytes = (length: number): Uint8Array => {
    // The call may grow the memory, which replaces its buffer.
    const start = wasm.buffer(length) >>> 0;
    return new Uint8Array(wasm.memory.buffer, start, length);
  };
  const whole = (_: string, value: unknown): unknown => (typeof value === "string" ? value.toWellFormed() : value);
  const request = new TextEncoder().encode(JSON.stringify(state, whole));
  bytes(request.length).set(request);
  postMessage(JSON.parse(new TextDecoder().decode(bytes(wasm.answer()))));
};
