import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

/** Starts the built command, and waits for the address that it prints. */
export async function startWebHost(command, args, { home, cwd = home, env }) {
  const child = spawn(process.execPath, [command, ...args], {
    cwd,
    env: { ...process.env, PROVO_HOME: home, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const ended = once(child, 'close').then(([status]) => status);
  const [address] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    ended.then((status) => Promise.reject(new Error(`It ended with ${status}: ${stderr}`))),
  ]);
  return {
    address,
    pid: child.pid,
    stderr: () => stderr,
    /** Gives the exit status. */
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}
