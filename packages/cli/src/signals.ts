/** Resolves when the process is asked to stop. Later signals are ignored: npm passes on the terminal's own. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => resolve());
  });
}
