// A zip file with no compression, which every system can open. It needs no running Python.

const UTF8_NAMES = 0x800;

/** `files` maps each path to its bytes. */
export function zip(folder, files) {
  const now = new Date();
  const time = (now.getHours() << 11) | (now.getMinutes() << 5);
  const date = ((now.getFullYear() - 1980) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
  const [body, directory] = [[], []];
  let offset = 0;
  for (const [path, bytes] of files) {
    const name = new TextEncoder().encode(`${folder}/${path}`);
    const about = [
      ...shorts(20, UTF8_NAMES, 0, time, date),
      ...longs(crc32(bytes), bytes.length, bytes.length),
      ...shorts(name.length, 0),
    ];
    const header = Uint8Array.of(...longs(0x04034b50), ...about, ...name);
    body.push(header, bytes);
    directory.push(...longs(0x02014b50), ...shorts(20), ...about, ...shorts(0, 0, 0));
    directory.push(...longs(0, offset), ...name);
    offset += header.length + bytes.length;
  }
  const counts = shorts(0, 0, files.size, files.size);
  const end = [...longs(0x06054b50), ...counts, ...longs(directory.length, offset), ...shorts(0)];
  return new Blob([...body, Uint8Array.from([...directory, ...end])], { type: "application/zip" });
}

const shorts = (...values) => values.flatMap((value) => [value & 255, (value >>> 8) & 255]);
const longs = (...values) => values.flatMap((value) => shorts(value, value >>> 16));

function crc32(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  }
  return ~crc;
}
