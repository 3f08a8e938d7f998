import type { Failure, Methods } from "../protocol.js";

type Result<Name extends keyof Methods> = Awaited<ReturnType<Methods[Name]>>;

/** Calls the optimizer in its web worker. A call that fails is rejected with a `Failure`. */
export class WorkerClient {
  private readonly pending = new Set<(failure: Failure) => void>();
  private worker = this.start();

  constructor(private readonly onBusy: (isBusy: boolean) => void) {}

  async call<Name extends keyof Methods>(name: Name, ...args: Parameters<Methods[Name]>): Promise<Result<Name>> {
    const { port1, port2 } = new MessageChannel();
    let abandon: (failure: Failure) => void = () => {};
    const answer = new Promise<Result<Name>>((resolve, reject) => {
      abandon = reject;
      port1.onmessage = ({ data }) => (data.failure ? reject(data.failure) : resolve(data.result));
    });
    this.pending.add(abandon);
    this.onBusy(true);
    try {
      void this.worker.ready.then(() => this.worker.thread.postMessage({ name, args }, [port2]));
      return await answer;
    } finally {
      this.pending.delete(abandon);
      this.onBusy(this.pending.size > 0);
    }
  }

  /** The only way out of a rule that loops, or of a query that runs for hours. */
  stop(): void {
    this.worker.thread.terminate();
    this.worker = this.start();
    this.abandonAll("Stopped.");
  }

  private abandonAll(message: string): void {
    for (const abandon of this.pending) abandon({ message });
  }

  /** A worker hears nothing while it waits for the parser, so it says when it is ready. */
  private start(): { thread: Worker; ready: Promise<unknown> } {
    const thread = new Worker("worker.js", { type: "module" });
    thread.onerror = ({ message }) => this.abandonAll(`The optimizer failed: ${message ?? "it could not be loaded"}`);
    return { thread, ready: new Promise((resolve) => thread.addEventListener("message", resolve, { once: true })) };
  }
}
