// The page's side of a worker. Only the newest question matters, so one that is still waiting when
// another comes is dropped.

import type { Reply } from "./messages";

const WORKER_ADDRESS = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
/** Work that has taken this long is abandoned for a newer question, and not waited for. */
const PATIENCE_MS = 500;

interface Job<Question, Result> {
  question: Question;
  onReply: (reply: Reply<Result>) => void;
}

/** Puts questions to one worker, a question at a time. */
export class Engine<Question, Result> {
  private worker: Worker | undefined;
  private running: (Job<Question, Result> & { since: number }) | undefined;
  private waiting: Job<Question, Result> | undefined;
  private abandonTimer: number | undefined;

  ask(question: Question, onReply: (reply: Reply<Result>) => void): void {
    this.waiting = { question, onReply };
    clearTimeout(this.abandonTimer);
    if (!this.running) {
      this.startWaitingJob();
      return;
    }
    const abandon = () => {
      this.discardWorker();
      this.startWaitingJob();
    };
    this.abandonTimer = window.setTimeout(abandon, this.running.since + PATIENCE_MS - performance.now());
  }

  private startWaitingJob(): void {
    const job = this.waiting;
    if (!job) return;
    this.waiting = undefined;
    this.running = { ...job, since: performance.now() };
    this.worker ??= this.startWorker();
    this.worker.postMessage(job.question);
  }

  private startWorker(): Worker {
    const worker = new Worker(WORKER_ADDRESS);
    worker.onmessage = (event: MessageEvent<Reply<Result>>) => this.receive(event.data);
    worker.onerror = () =>
      this.receive({ problem: "this browser cannot run the page's WebAssembly", isFatal: true });
    return worker;
  }

  private discardWorker(): void {
    if (!this.worker) return;
    // A reply that is already on its way must not be taken for the next job's.
    this.worker.onmessage = null;
    this.worker.onerror = null;
    this.worker.terminate();
    this.worker = undefined;
  }

  private receive(reply: Reply<Result>): void {
    const job = this.running;
    this.running = undefined;
    clearTimeout(this.abandonTimer);
    if ("problem" in reply && reply.isFatal) this.discardWorker();
    if (this.waiting) this.startWaitingJob();
    else job?.onReply(reply);
  }
}
