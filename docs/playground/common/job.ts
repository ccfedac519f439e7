// The worker's side of a job; runner.ts is the page's.

/** What a worker sends: any number of reports, and then its end. */
export type Message<Report> = { report: Report } | { done: string } | { failed: string };

/** Does the job that the page asks for. `work` resolves with a sentence for the status line. */
export function serve<Request, Report>(
  work: (request: Request, report: (report: Report) => void) => Promise<string>,
): void {
  const send = (message: Message<Report>) => postMessage(message);
  addEventListener('message', ({ data }: MessageEvent<Request>) =>
    work(data, (report) => send({ report })).then(
      (done) => send({ done }),
      (error: Error) => send({ failed: error.message }),
    ),
  );
}
