// Compiling the packages is half of a first start, and sending them compiled would add half to
// the download. So the first kernel keeps its bytecode in the browser, for all that follow.

import manifest from "../manifest.js";
import { write } from "./archives.js";

export const BYTECODE = "/tmp/bytecode";
const DATABASE = `hivlab bytecode - ${new URL("../../../..", import.meta.url).pathname}`;
const EDITION = manifest.archives.map((archive) => archive.file).join();
const IDLE_SECONDS = 2;

export class Bytecode {
  /** Never fails: without it, a kernel is only slower to start. */
  static async stored() {
    const bytecode = new Bytecode();
    try {
      const opening = indexedDB.open(DATABASE, 1);
      opening.onupgradeneeded = () => opening.result.createObjectStore("kept");
      bytecode.database = await result(opening);
      const store = bytecode.database.transaction("kept").objectStore("kept");
      const kept = await result(store.get("library"));
      if (kept?.edition === EDITION) bytecode.files = kept.files;
    } catch (error) {
      console.warn("No bytecode is kept.", error);
    }
    return bytecode;
  }

  files = new Map();

  restore(FS) {
    this.files.forEach((bytes, path) => write(FS, path, bytes));
  }

  keepSoon(FS) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.keep(FS), 1000 * IDLE_SECONDS);
  }

  keep(FS) {
    if (!this.database) return;
    const added = [...filesIn(FS, `${BYTECODE}/lib`)].filter((path) => !this.files.has(path));
    if (!added.length) return;
    added.forEach((path) => this.files.set(path, FS.readFile(path)));
    const transaction = this.database.transaction("kept", "readwrite");
    transaction.objectStore("kept").put({ edition: EDITION, files: this.files }, "library");
    transaction.commit(); // now, or a long cell here would hold up every other kernel's start
  }
}

function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
    setTimeout(() => reject(new Error("The browser's storage does not answer.")), 10000);
  });
}

function* filesIn(FS, folder) {
  for (const name of FS.readdir(folder).filter((each) => !each.startsWith("."))) {
    if (name.endsWith(".pyc")) yield `${folder}/${name}`;
    else if (FS.isDir(FS.stat(`${folder}/${name}`).mode)) yield* filesIn(FS, `${folder}/${name}`);
  }
}
