// Beside the menus: where the learner's work is, and how to get it out and data in.

import { button, element, HELP, link } from "./elements.js";
import { zip } from "./zip.js";

export function toolbar({ work, contexts, currentFolder, fileBrowser, apputils }) {
  const explained = (title, action) => () =>
    action().catch((error) => apputils.showErrorMessage(title, error));

  async function download() {
    // From the page and not the store, which may be full.
    const unsaved = [...contexts].filter((each) => each.model.dirty);
    const encoder = new TextEncoder();
    const files = new Map(
      unsaved.map((each) => [each.path, encoder.encode(each.model.toString())]),
    );
    for (const path of await work.storedPaths()) {
      if (files.has(path) || path.includes("/.hivlab-")) continue;
      if ((await work.stored(path)).type === "directory") continue;
      const url = await work.contents.getDownloadUrl(path);
      files.set(path, new Uint8Array(await (await fetch(url)).arrayBuffer()));
      URL.revokeObjectURL(url);
    }
    if (!files.size) throw new Error("You have not changed or added anything yet.");
    element("a", {
      href: URL.createObjectURL(zip("hivlab-work", files)),
      download: "hivlab-work.zip",
    }).click();
  }

  const chooser = element("input", { type: "file", multiple: true, hidden: true });
  chooser.onchange = explained("The file was not uploaded", async () => {
    const files = [...chooser.files];
    chooser.value = "";
    // Beside the lesson, where Python looks for it. JupyterLab asks before it replaces a file.
    await fileBrowser.model.cd(`/${currentFolder()}`);
    for (const file of files) {
      const { path } = await fileBrowser.model.upload(file);
      apputils.Notification.success(`Uploaded as ${path}`, { autoClose: 6000 });
    }
  });

  return element(
    "div",
    {},
    link("Your work is kept in this browser only", HELP),
    button(
      "Download my work",
      explained("Nothing was downloaded", download),
      "Every chapter in which you have saved something, as a zip file",
    ),
    button(
      "Upload a file",
      () => chooser.click(),
      "A data file or a notebook, into this lesson's folder",
    ),
    link("Contents", "index.html"),
    chooser,
  );
}
