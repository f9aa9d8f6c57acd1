// Fetch and unpack the archives that packages.py makes.

import manifest from "../manifest.js";

export const LIBRARY = `/lib/python${manifest.platform.python.match(/\d+\.\d+/)[0]}`;
export const ON_DEMAND = manifest.archives.filter((a) => a.onDemand).map((a) => a.name);
const ATTEMPTS = 3;
const SECONDS_OF_SILENCE = 60;

const named = (name) => manifest.archives.find((archive) => archive.name === name);
const address = (archive) => new URL(`../../../../python/${archive.file}`, import.meta.url);

/** A map from each archive that every lesson needs to its files. */
export async function fetchAtStart(report) {
  const wanted = manifest.archives.filter((archive) => !archive.onDemand);
  const total = wanted.reduce((sum, archive) => sum + archive.size, 0);
  const arrived = new Map();
  let reported = -Infinity;
  // One clock for all: on a slow line, an archive may wait minutes for its turn.
  const silence = new AbortController();
  let timer;
  const progress = (archive, bytes) => {
    clearTimeout(timer);
    const reason = new Error(`nothing has arrived for ${SECONDS_OF_SILENCE} seconds`);
    timer = setTimeout(() => silence.abort(reason), 1000 * SECONDS_OF_SILENCE);
    arrived.set(archive, bytes);
    if (performance.now() - reported < 200) return;
    reported = performance.now();
    report(
      [...arrived.values()].reduce((sum, each) => sum + each),
      total,
    );
  };
  const persist = async (archive) => {
    for (let attempt = 1; ; attempt++) {
      // Its name changes with its content, so any copy will do, unless it has proved damaged.
      const cache = attempt === 1 ? "force-cache" : "reload";
      try {
        const options = { cache, signal: silence.signal };
        return [archive.name, await download(archive, options, progress)];
      } catch (error) {
        if (attempt < ATTEMPTS) continue;
        silence.abort(error);
        throw silence.signal.reason;
      }
    }
  };
  try {
    return new Map(await Promise.all(wanted.map(persist)));
  } finally {
    clearTimeout(timer);
  }
}

async function download(archive, options, progress) {
  let bytes = 0;
  progress(archive, 0);
  const response = await fetch(address(archive), options);
  if (!response.ok) throw new Error(`${archive.file}: error ${response.status}`);
  const count = new TransformStream({
    transform(chunk, output) {
      progress(archive, (bytes += chunk.length));
      output.enqueue(chunk);
    },
  });
  const tar = response.body.pipeThrough(count).pipeThrough(new DecompressionStream("gzip"));
  return untar(new Uint8Array(await new Response(tar).arrayBuffer()));
}

/** An archive, still compressed, for an import that cannot wait for a promise. */
export function fetchNow(name) {
  return bytesAt(address(named(name)));
}

export function bytesAt(url) {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.responseType = "arraybuffer";
  request.send();
  if (request.status !== 200) throw new Error(`error ${request.status}`);
  return new Uint8Array(request.response);
}

/** The files of a ustar archive that holds nothing else. */
export function untar(tar) {
  const decoder = new TextDecoder();
  const files = [];
  for (let at = 0; tar[at];) {
    const field = (start, length) =>
      decoder.decode(tar.subarray(at + start, at + start + length)).split("\0")[0];
    const path = [field(345, 155), field(0, 100)].filter(Boolean).join("/");
    const size = parseInt(field(124, 12), 8);
    files.push({ path, bytes: tar.subarray(at + 512, at + 512 + size) });
    at += 512 + 512 * Math.ceil(size / 512);
  }
  return files;
}

export function unpack(FS, name, files) {
  // Python trusts bytecode while its source has the same date, so the date stands for the content.
  const date = 1000 * parseInt(named(name).file.match(/-(\w{7})\w*\.bin$/)[1], 16);
  for (const { path, bytes } of files) {
    write(FS, `${LIBRARY}/${path}`, bytes);
    FS.utime(`${LIBRARY}/${path}`, date, date);
  }
}

export function write(FS, path, bytes) {
  try {
    FS.writeFile(path, bytes, { canOwn: true });
  } catch {
    FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    FS.writeFile(path, bytes, { canOwn: true });
  }
}
