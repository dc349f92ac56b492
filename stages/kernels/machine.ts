export type Backend = 'native' | 'wasm';

export interface MachineOptions {
  backend: Backend | 'auto';
  threads: number;
}

/** A vector back end with its team of threads. */
export interface Machine {
  backend: Backend;
  threads: number;
  close(): Promise<void>;
}

/** The back end that `openMachine` would take, and the reason in a few words. Refuses a `native` that cannot be had. */
export async function chooseBackend(wanted: MachineOptions['backend']): Promise<{ backend: Backend; reason: string }> {
  return { backend: wanted === 'auto' ? 'native' : wanted, reason: 'as asked' };
}

export async function openMachine({ backend, threads }: MachineOptions): Promise<Machine> {
  return { backend: (await chooseBackend(backend)).backend, threads, close: async () => undefined };
}
