import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { build } from '../../bin/build';
import { defer } from './cleanup';
import { clientOf } from './client';
import { ROOT } from './files';

// Child processes run dist, so a test file that is run alone must not find an old build there.
if (!build()) throw new Error('the build failed');

export const MAIN = join(ROOT, 'dist', 'app', 'cli', 'main.js');

/** Starts a program with only the given settings, and ends it with the test if it is still running. */
export function launch(command, args, env = {}, { input = '', ...options } = {}) {
  const child = spawn(command, args, { env: { PATH: process.env.PATH, ...env }, ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name]?.setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => undefined).end(input);
  const ended = new Promise((resolve, reject) =>
    child.on('error', reject).on('close', (code, signal) => resolve({ code: code ?? signal, ...output })),
  );
  // A grandchild that outlives the program would hold its pipes open, and the test would never end.
  child.on('exit', () => setTimeout(() => child.stdio.forEach((pipe) => pipe?.destroy()), 10_000).unref());
  function stop(signal = 'SIGTERM') {
    child.kill(signal);
    return ended;
  }
  /** Resolves to the match, once the program has printed it. */
  function printed(pattern, stream = 'stdout') {
    return new Promise((resolve, reject) => {
      function check() {
        const match = pattern.exec(output[stream]);
        if (!match) return;
        child[stream].off('data', check);
        resolve(match);
      }
      child[stream].on('data', check);
      check();
      ended.then(() => reject(new Error(`the program ended before it printed ${pattern}:\n${output.stderr}`)), reject);
    });
  }
  defer(stop);
  return { child, output, ended, stop, printed };
}

export const launchCli = (args, env, options?) => launch(process.execPath, [MAIN, ...args], env, options);

/** Runs the built command line to its end. */
export const cli = (args, env, options?) => launchCli(args, env, options).ended;

/** Resolves to the standard output of a program that has to succeed. */
export async function outputOf(ending) {
  const { code, stdout, stderr } = await ending;
  if (code !== 0) throw new Error(`the command ended with ${code}:\n${stderr}`);
  return stdout.trim();
}

export const succeed = (args, env, options?) => outputOf(cli(args, env, options));

export async function whenListening(program) {
  const [, url] = await program.printed(/listening on (\S+)/);
  return { ...program, ...clientOf(url) };
}

/** The built server, as a process of its own. */
export function startServer(env, args = [], options?) {
  return whenListening(launchCli(['serve', ...args], { PORT: '0', ...env }, options));
}
