// The page's side of a worker. Only the newest request matters, so older ones are dropped.

import type { Reply, Request, Results } from "./model";

const WORKER_ADDRESS = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
/** Work that has taken this long is abandoned for a newer request, and not waited for. */
const PATIENCE_MS = 500;

export class Engine<Job extends keyof Results> {
  private worker: Worker | undefined;
  private busySince: number | undefined;
  private waiting: Request | undefined;

  constructor(
    private readonly onResult: (result: Results[Job]) => void,
    private readonly onProblem: (problem: string) => void,
  ) {}

  ask(request: Request & { job: Job }): void {
    this.waiting = request;
    if (this.busySince !== undefined && performance.now() - this.busySince > PATIENCE_MS)
      this.discardWorker();
    if (this.busySince === undefined) this.sendWaiting();
  }

  private sendWaiting(): void {
    if (!this.worker) {
      this.worker = new Worker(WORKER_ADDRESS);
      this.worker.onmessage = (event: MessageEvent<Reply>) => this.receive(event.data);
      this.worker.onerror = () =>
        this.receive({ problem: "this browser cannot run the page's WebAssembly", isFatal: true });
    }
    this.worker.postMessage(this.waiting);
    [this.waiting, this.busySince] = [undefined, performance.now()];
  }

  private discardWorker(): void {
    this.worker?.terminate();
    this.worker = this.busySince = undefined;
  }

  private receive(reply: Reply): void {
    this.busySince = undefined;
    if ("problem" in reply && reply.isFatal) this.discardWorker();
    if (this.waiting) this.sendWaiting();
    else if ("problem" in reply) this.onProblem(reply.problem);
    else this.onResult(reply.result as Results[Job]);
  }
}
