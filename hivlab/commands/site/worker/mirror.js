// The learner's files, as Python sees them. The page says what has changed before each cell, and
// asks what Python has changed after it. A file's content is fetched when it is first opened.

import { bytesAt } from "./archives.js";

const ROOT = "/course";
const EIO = 29;
const FOLDER = "folder";

export class Mirror {
  constructor(FS, onUnreachable) {
    Object.assign(this, { FS, onUnreachable });
    this.agreed = new Map(); // each path that both sides have: FOLDER, or the file's stamp
    FS.mkdir(ROOT);
  }

  enter(folder) {
    this.FS.chdir(`${ROOT}/${folder}`);
  }

  /** Make `path`, and all beneath it, these entries. Parents come before their children. */
  update(path, entries) {
    const folders = new Set(entries.filter((each) => !each.url).map((each) => each.path));
    // A file that Python is still writing stays, or the rest of it would go nowhere.
    const open = this.FS.streams.filter(
      (stream) => stream?.isWrite && stream.path?.startsWith(ROOT),
    );
    const inUse = (each) => open.some(({ path }) => `${path}/`.startsWith(`${ROOT}/${each}/`));
    for (const [old, stamp] of [...this.stamps()].reverse()) {
      const beneath = !path || old === path || old.startsWith(`${path}/`);
      if (!beneath || inUse(old) || (stamp === FOLDER && folders.has(old))) continue;
      if (this.FS.cwd() === `${ROOT}/${old}`) this.FS.chdir(ROOT);
      this.agreed.delete(old);
      this.FS[stamp === FOLDER ? "rmdir" : "unlink"](`${ROOT}/${old}`);
    }
    for (const entry of entries.filter((each) => !inUse(each.path))) {
      const place = `${ROOT}/${entry.path}`;
      this.FS.mkdirTree(entry.url ? place.slice(0, place.lastIndexOf("/")) : place);
      this.agreed.set(entry.path, entry.url ? stampOf(this.placeholder(place, entry)) : FOLDER);
    }
  }

  /** What Python has written and removed since it was last asked. */
  changes() {
    const now = new Map(this.stamps());
    const written = [...now]
      .filter(([path, stamp]) => this.agreed.get(path) !== stamp)
      .map(([path, stamp]) => ({
        path,
        bytes: stamp === FOLDER ? null : this.FS.readFile(`${ROOT}/${path}`),
      }));
    const removed = [...this.agreed.keys()].filter((path) => !now.has(path));
    this.agreed = now;
    return { written, removed };
  }

  *stamps(folder = this.FS.lookupPath(ROOT).node, prefix = "") {
    for (const [name, node] of Object.entries(folder.contents)) {
      if (this.FS.isFile(node.mode)) yield [prefix + name, stampOf(node)];
      if (this.FS.isDir(node.mode)) {
        yield [prefix + name, FOLDER];
        yield* this.stamps(node, `${prefix}${name}/`);
      }
    }
  }

  placeholder(place, { path, url, size, modified }) {
    const node = this.FS.create(place);
    const { node_ops, stream_ops } = node;
    const load = () => {
      try {
        node.contents = bytesAt(url);
      } catch {
        this.onUnreachable(path);
        throw new this.FS.ErrnoError(EIO);
      }
      Object.assign(node, { node_ops, stream_ops, usedBytes: node.contents.length });
    };
    node.usedBytes = size;
    node.mtime = modified;
    node.stream_ops = {
      ...stream_ops,
      open: (stream) => (load(), (stream.stream_ops = stream_ops)),
    };
    node.node_ops = {
      ...node_ops,
      setattr(same, attributes) {
        if (attributes.size !== undefined) load();
        node_ops.setattr(same, attributes);
      },
    };
    return node;
  }
}

const stampOf = (node) => `${node.id} ${node.mtime}`;
