// Ends the processes and removes the folders that the benchmark made, however it ends itself.

const duties = new Set<() => void>();

/** Runs `duty` when the result is disposed of, or else when the benchmark ends. */
export function atTheLatest(duty: () => void): Disposable {
  duties.add(duty);
  return { [Symbol.dispose]: () => void (duties.delete(duty) && duty()) };
}

export function tempFolder(): { path: string } & Disposable {
  const path = Deno.makeTempDirSync({ prefix: "kannel-bench-" });
  return { path, ...atTheLatest(() => Deno.removeSync(path, { recursive: true })) };
}

export function cleanUpAtExit(): void {
  addEventListener("unload", () => {
    // The newest first, so that a process goes before its folder.
    for (const duty of [...duties].reverse()) {
      try {
        duty();
      } catch (error) {
        console.error(`bench: could not clean up: ${error}`);
      }
    }
  });
  // Left to itself, Deno ends at a signal or a stray error without the event above.
  for (const [signal, number] of [["SIGHUP", 1], ["SIGINT", 2], ["SIGTERM", 15]] as const) {
    Deno.addSignalListener(signal, () => Deno.exit(128 + number));
  }
  addEventListener("error", (event) => crash(event.error));
  addEventListener("unhandledrejection", (event) => crash(event.reason));
}

function crash(error: unknown): never {
  console.error(error);
  Deno.exit(1);
}
