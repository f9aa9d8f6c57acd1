// JupyterLite's kernel loads this in place of Pyodide, in its worker, and calls loadPyodide.

import manifest from "../manifest.js";
import { fetchAtStart, fetchNow, LIBRARY, ON_DEMAND, unpack, untar } from "./archives.js";
import { BYTECODE, Bytecode } from "./bytecode.js";
import { Mirror } from "./mirror.js";
import { limitFloods } from "./output.js";
import { StopButton } from "./stop.js";
import createPyodideModule from "./pyodide.asm.js";
import { loadPyodide as loadBarePyodide } from "./pyodide.js";

const EMPTY_ZIP = new Uint8Array([0x50, 0x4b, 5, 6, ...Array(18).fill(0)]);

export async function loadPyodide({ indexURL, stdout, stderr }) {
  const { port1: page, port2 } = new MessageChannel();
  postMessage({ hivlab: port2 }, [port2]);
  const say = (state, detail) => page.postMessage({ state, detail });

  const [archives, bytecode, startup] = await Promise.all([
    fetchAtStart((loaded, total) => say("downloading", { loaded, total })),
    Bytecode.stored(),
    fetch(new URL("startup.py", import.meta.url)).then((response) => response.text()),
  ]);
  say("starting");
  const pyodide = await interpreter(archives, bytecode, { indexURL, stdout, stderr });
  // After a fatal error the cell never ends. JupyterLite would only note it in a log.
  Object.defineProperty(pyodide._api, "on_fatal", { get: () => () => say("crashed"), set() {} });

  const fetchOnDemand = (name) => {
    say("fetching", name);
    try {
      return fetchNow(name);
    } finally {
      say("fetched");
    }
  };
  const python = pyodide.toPy({ __name__: "hivlab_startup" });
  pyodide.runPython(startup, { globals: python, filename: "startup.py" });
  python.get("start")(pyodide.toPy(ON_DEMAND), fetchOnDemand, (name, tar) =>
    unpack(pyodide.FS, name, untar(tar.toJs())),
  );

  const stop = new StopButton(pyodide, limitFloods());
  const mirror = new Mirror(pyodide.FS, (path) => say("unreachable", path));
  const services = {
    enter: (folder) => mirror.enter(folder),
    update: (path, entries) => mirror.update(path, entries),
    arm: (tickets) => stop.arm(tickets),
    changes: () => (bytecode.keepSoon(pyodide.FS), mirror.changes()),
  };
  page.onmessage = ({ data: { id, service, args } }) => {
    try {
      page.postMessage({ id, result: services[service](...args) });
    } catch (error) {
      page.postMessage({ id, error: String(error.message ?? error.errno) });
    }
  };
  bytecode.keep(pyodide.FS);
  return pyodide;
}

async function interpreter(archives, bytecode, options) {
  // Pyodide asks for its two large files by name. They have come compressed, in an archive.
  const wasm = archives.get("python").find(({ path }) => path === "pyodide.asm.wasm").bytes;
  const supplied = {
    [`${options.indexURL}pyodide.asm.wasm`]: wasm,
    [`${options.indexURL}python_stdlib.zip`]: EMPTY_ZIP, // Python keeps no bytecode for a zip
  };
  const plainFetch = self.fetch;
  const headers = { "Content-Type": "application/wasm" };
  self.fetch = async (url, init) =>
    url in supplied ? new Response(supplied[url], { headers }) : plainFetch(url, init);
  try {
    return await loadBarePyodide({
      ...options,
      createPyodideModule,
      lockFileContents: { info: manifest.platform, packages: {} },
      packageBaseUrl: options.indexURL, // or it would be a public host
      env: { PYTHONPYCACHEPREFIX: BYTECODE },
      fsInit: (FS) => {
        FS.mkdirTree(LIBRARY);
        archives.forEach((files, name) => unpack(FS, name, files));
        bytecode.restore(FS);
      },
    });
  } finally {
    self.fetch = plainFetch;
  }
}
