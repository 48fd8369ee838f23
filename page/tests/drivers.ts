// Driving WebKit and Firefox, for which Playwright would need builds of its own. Both take WebDriver's
// commands: WebKit's driver over HTTP, and Firefox over its own protocol, Marionette.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { PATIENCE_MS } from "./browser";

/** Marionette's name for each command, and the path at which WebDriver has it. */
const PATHS = {
  Navigate: "url",
  Back: "back",
  FindElement: "element",
  ElementClick: "element/ID/click",
  ElementSendKeys: "element/ID/value",
  ExecuteScript: "execute/sync",
};

type Parameters = Record<string, unknown> & { id?: string };

export interface Driver {
  send(command: keyof typeof PATHS, parameters?: Parameters): Promise<unknown>;
  quit(): Promise<void>;
}

/** Calls `attempt` until it no longer throws. */
export async function eventually<T>(attempt: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(50);
    }
  }
}

/** The program gets a process group, so that `stop` also ends all that it starts. */
function start(home: string, program: string, ...words: string[]): ChildProcess {
  return spawn(program, words, { detached: true, stdio: "ignore", env: { ...process.env, HOME: home } });
}

async function stop(child: ChildProcess): Promise<void> {
  if (child.pid === undefined || child.exitCode !== null) return;
  process.kill(-child.pid);
  await once(child, "exit");
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** `home` is an empty folder for the browser's own files. */
export async function startWebKit(program: string, home: string): Promise<Driver> {
  const port = await freePort();
  const child = start(home, "xvfb-run", "--auto-servernum", program, `--port=${port}`);
  const request = async (method: string, path: string, body?: object) => {
    const response = await fetch(`http://127.0.0.1:${port}/${path}`, { method, body: JSON.stringify(body) });
    const { value } = (await response.json()) as { value: unknown };
    if (!response.ok) throw new Error(`${path}: ${JSON.stringify(value)}`);
    return value;
  };
  try {
    await eventually(() => request("GET", "status"));
    // The driver starts WebKitGTK's MiniBrowser.
    const { sessionId } = (await request("POST", "session", { capabilities: {} })) as { sessionId: string };
    return {
      send: (command, { id = "", ...body } = {}) =>
        request("POST", `session/${sessionId}/${PATHS[command].replace("ID", id)}`, body),
      async quit() {
        await request("DELETE", `session/${sessionId}`).finally(() => stop(child));
      },
    };
  } catch (error) {
    await stop(child);
    throw error;
  }
}

/** `home` is an empty folder for the browser's own files. */
export async function startFirefox(program: string, home: string): Promise<Driver> {
  // Firefox then chooses a free port, and writes its number to a file.
  writeFileSync(join(home, "user.js"), 'user_pref("marionette.port", 0);\n');
  const child = start(home, program, "--headless", "--marionette", "--no-remote", "--profile", home);
  try {
    const port = await eventually(() => {
      const port = Number(readFileSync(join(home, "MarionetteActivePort"), "utf8"));
      if (port === 0) throw new Error("Firefox has not named its port.");
      return port;
    });
    const socket = connect(port, "127.0.0.1");
    const messages = marionetteMessages(socket);
    const request = async (command: string, parameters: Parameters = {}) => {
      const message = JSON.stringify([0, 0, `WebDriver:${command}`, parameters]);
      socket.write(`${Buffer.byteLength(message)}:${message}`);
      const [, , error, result] = (await messages.next()).value as [
        1,
        0,
        unknown,
        { value?: unknown } | null,
      ];
      if (error) throw new Error(`${command}: ${JSON.stringify(error)}`);
      return result?.value;
    };
    // The first message is a greeting.
    await messages.next();
    await request("NewSession");
    return {
      send: request,
      quit() {
        socket.destroy();
        return stop(child);
      },
    };
  } catch (error) {
    await stop(child);
    throw error;
  }
}

/** Each message is its length in bytes, a colon, and JSON. */
async function* marionetteMessages(socket: AsyncIterable<Buffer>): AsyncGenerator<unknown, void> {
  let unread = Buffer.alloc(0);
  for await (const piece of socket) {
    unread = Buffer.concat([unread, piece]);
    const start = unread.indexOf(":") + 1;
    const end = start + parseInt(unread.toString("latin1", 0, start));
    // No reply comes before the last has been read, so a piece never holds parts of two.
    if (start === 0 || unread.length < end) continue;
    yield JSON.parse(unread.toString("utf8", start, end));
    unread = unread.subarray(end);
  }
}
