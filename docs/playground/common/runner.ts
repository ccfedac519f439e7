import { box, element } from './dom.js';
import type { Message } from './job.js';

/** What a page gives its runner. */
export interface Client<Report> {
  /** The label of the button that starts the job. */
  label: string;
  createWorker(): Worker;
  onStart(): void;
  onReport(report: Report): void;
  /** Called however the job ends. */
  onEnd?(): void;
  /** Called with the cause if the job throws. It may give other words for the status line. */
  onFailure?(cause: string): string;
}

/** Runs one job at a time in a worker, with a start button, a stop button and a status line. */
export class Runner<Request, Report> {
  readonly view: HTMLElement;
  private readonly startButton = element('button', { className: 'primary' });
  private readonly stopButton = element('button', { disabled: true }, 'Stop');
  private readonly progress = element('progress', { hidden: true, ariaLabel: 'Working' });
  private readonly status = element('span', { role: 'status' });
  private worker?: Worker;

  constructor(private readonly client: Client<Report>) {
    Object.assign(this.startButton, { textContent: client.label, onclick: client.onStart });
    this.stopButton.onclick = () => this.end('Stopped.');
    this.view = box('row run', this.startButton, this.stopButton, this.progress, this.status);
  }

  get isRunning(): boolean {
    return this.worker !== undefined;
  }

  /** Starts a job in place of any that is running. */
  start(request: Request): void {
    this.worker?.terminate();
    const worker = this.client.createWorker();
    worker.onmessage = ({ data }: MessageEvent<Message<Report>>) => {
      if (worker !== this.worker) return;
      if ('report' in data) this.client.onReport(data.report);
      else if ('done' in data) this.end(data.done);
      else this.fail(this.client.onFailure?.(data.failed) ?? data.failed);
    };
    worker.onerror = ({ message }) => this.fail(`The worker failed: ${message ?? 'it could not be loaded'}.`);
    worker.postMessage(request);
    this.setWorker(worker);
    this.say('Working…');
  }

  /** Writes the status line. */
  say(text: string): void {
    Object.assign(this.status, { textContent: text, className: '' });
  }

  /** Ends the job, even in the middle of a computation. */
  end(text = ''): void {
    this.worker?.terminate();
    this.setWorker(undefined);
    this.say(text);
    this.client.onEnd?.();
  }

  /** Ends the job, and shows why as an error. */
  fail(text: string): void {
    this.end(text);
    this.status.className = 'failed';
  }

  private setWorker(worker: Worker | undefined): void {
    this.worker = worker;
    if (!worker && document.activeElement === this.stopButton) this.startButton.focus();
    this.stopButton.disabled = !worker;
    this.progress.hidden = !worker;
  }
}
