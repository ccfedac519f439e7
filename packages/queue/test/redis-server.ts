import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';

export const HOST = '127.0.0.1';

/** A port of loopback on which nothing listens. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}

/** Starts a Redis that keeps nothing on disk. */
export async function startRedis(program: string, wantedPort?: number) {
  const port = wantedPort ?? (await freePort());
  const child = spawn(program, ['--bind', HOST, '--port', `${port}`, '--save', ''], { cwd: tmpdir() });
  const exited = once(child, 'exit');
  await new Promise((resolve, reject) => {
    let log = '';
    child.stdout.on('data', (text) => {
      log += text;
      if (/ready to accept/i.test(log)) resolve(undefined);
    });
    exited.then(() => reject(new Error(`redis-server exited: ${log}`)), reject);
  });
  const stop = () => {
    child.kill('SIGKILL');
    return exited;
  };
  return {
    connection: { host: HOST, port },
    stop,
    freeze: () => child.kill('SIGSTOP'),
    thaw: () => child.kill('SIGCONT'),
  };
}
