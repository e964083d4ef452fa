// Keeps one question at a time with a worker. Only the newest state is worth an answer.

import { type Answer, sameLanguage, type State } from "./messages";

/** The worker's script, which the bundler fills in. */
declare const WORKER: string;

/** A newer program waits this long for the worker, which has the language compiled, before another takes its place. */
const PATIENCE_MS = 3_000;
const LONGEST_MS = 60_000;

export class Engine {
  private readonly script = URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));
  private worker: Worker | undefined;
  private asked: State | undefined;
  private waiting: State | undefined;
  private timer: number | undefined;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly show: (answer: Answer, state: State) => void,
  ) {}

  ask(state: State): void {
    if (this.asked && sameLanguage(this.asked, state)) {
      if (!this.waiting) this.stopAfter(PATIENCE_MS);
      this.waiting = state;
      return;
    }
    if (this.asked) this.dismiss();
    [this.asked, this.waiting] = [state, undefined];
    this.stopAfter(LONGEST_MS);
    (this.worker ??= this.hire()).postMessage([this.module, state]);
  }

  private hire(): Worker {
    const worker = new Worker(this.script);
    worker.onmessage = ({ data }: MessageEvent<Answer>): void => {
      if (worker === this.worker) this.settle(data);
    };
    worker.onerror = (event): void => {
      event.preventDefault();
      if (worker === this.worker) this.fail(`the engine stopped: ${event.message}`);
    };
    return worker;
  }

  private dismiss(): void {
    this.worker?.terminate();
    this.worker = undefined;
  }

  private stopAfter(milliseconds: number): void {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => {
      this.fail(`the engine was stopped after ${String(milliseconds / 1000)} seconds`);
    }, milliseconds);
  }

  private fail(failure: string): void {
    this.dismiss();
    this.settle({ failure });
  }

  private settle(answer: Answer): void {
    const { asked, waiting } = this;
    clearTimeout(this.timer);
    this.asked = undefined;
    if (waiting) this.ask(waiting);
    else if (asked) this.show(answer, asked);
  }
}
