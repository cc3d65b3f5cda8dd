// Calls the functions of a worker as if they were here.

type Functions = Record<string, (...values: never[]) => unknown>;

interface Call {
  id: number;
  name: string;
  values: never[];
}

interface Reply {
  id: number;
  result?: unknown;
  error?: string;
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** In a worker: answers calls. The pixels of a frame are moved, not copied. */
export function serve(functions: Functions): void {
  const answer = async ({ id, name, values }: Call): Promise<void> => {
    try {
      const result = await functions[name]?.(...values);
      const pixels = (result as { data?: Uint8ClampedArray } | undefined)?.data?.buffer;
      postMessage({ id, result } satisfies Reply, { transfer: pixels ? [pixels] : [] });
    } catch (error) {
      postMessage({ id, error: messageOf(error) } satisfies Reply);
    }
  };
  onmessage = ({ data }: MessageEvent<Call>) => void answer(data);
}

/** A worker that runs `source`. It is given as text, so that it works from the disk and from other origins. */
export class Remote<Served extends Functions> {
  readonly #worker: Worker;
  readonly #waiting = new Map<number, (reply: Reply) => void>();
  #calls = 0;
  #failure: string | undefined;

  constructor(source: string) {
    const url = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
    this.#worker = new Worker(url);
    URL.revokeObjectURL(url);
    this.#worker.onmessage = ({ data }: MessageEvent<Reply>) => this.#waiting.get(data.id)?.(data);
    this.#worker.onerror = ({ message }) => {
      const error = (this.#failure = message || "the worker did not start");
      for (const [id, settle] of this.#waiting) settle({ id, error });
    };
  }

  call<Name extends keyof Served & string>(
    name: Name,
    ...values: Parameters<Served[Name]>
  ): Promise<Awaited<ReturnType<Served[Name]>>> {
    return new Promise((resolve, reject) => {
      if (this.#failure) throw new Error(this.#failure);
      const id = this.#calls++;
      this.#waiting.set(id, ({ result, error }) => {
        this.#waiting.delete(id);
        if (error === undefined) resolve(result as Awaited<ReturnType<Served[Name]>>);
        else reject(new Error(error));
      });
      this.#worker.postMessage({ id, name, values } satisfies Call);
    });
  }

  /** Ends all work. Calls that are waiting are never answered. */
  stop(): void {
    this.#worker.terminate();
  }
}
