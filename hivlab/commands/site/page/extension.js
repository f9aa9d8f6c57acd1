// Fit JupyterLite to the course.

import { Banner } from "./banner.js";
import { Kernels } from "./kernels.js";
import { toolbar } from "./toolbar.js";
import { Versions } from "./versions.js";
import { Work } from "./work.js";

export async function extension(load) {
  const [apputils, documents, files, logs, notebooks, services, lite, { Widget }] =
    await Promise.all(
      [
        "@jupyterlab/apputils",
        "@jupyterlab/docmanager",
        "@jupyterlab/filebrowser",
        "@jupyterlab/logconsole",
        "@jupyterlab/notebook",
        "@jupyterlab/services",
        "@jupyterlite/services",
        "@lumino/widgets",
      ].map(load),
    );
  const href = new URL("style.css", import.meta.url);
  document.head.append(Object.assign(document.createElement("link"), { rel: "stylesheet", href }));

  function activate(app, drive, specs, client, tracker, manager, fileBrowser, loggers) {
    const work = new Work(app.serviceManager.contents, drive);
    const versions = new Versions(work);
    const kernels = new Kernels(specs, client, work);
    tellNamesakesApart(app.serviceManager.sessions);
    const open = (path) => manager.openOrReveal(path);
    const saveAll = async () => {
      const contexts = [...app.shell.widgets("main")].map((each) => manager.contextForWidget(each));
      const unsaved = contexts.filter((each) => each?.isReady && each.model.dirty);
      await Promise.all(unsaved.map((each) => each.save()));
    };

    const currentFolder = () =>
      tracker.currentWidget?.context.path.replace(/\/?[^/]*$/, "") ?? fileBrowser.model.path;

    const node = toolbar({ work, saveAll, currentFolder, fileBrowser, apputils });
    app.shell.add(Object.assign(new Widget({ node }), { id: "hivlab-toolbar" }), "top", {
      rank: 1000,
    });
    tracker.widgetAdded.connect((_, panel) => {
      new Banner(panel, new Widget(), { kernels, versions, work, open });
      startPythonOnlyForCode(panel);
      leaveMetadataAlone(panel.context.model);
      dropFalseWarning(loggers.getLogger(panel.context.path));
    });
    tracker.currentChanged.connect((_, panel) => keepInAddress(panel, tracker));
    document.addEventListener("visibilitychange", () => document.hidden && saveAll());
    if (!new URLSearchParams(location.search).has("path")) {
      app.restored.then(() => open("index.ipynb"));
    }
  }

  return {
    id: "hivlab:course",
    description: "Runs the course with no server.",
    autoStart: true,
    requires: [
      services.IDefaultDrive,
      lite.IKernelSpecs,
      lite.IKernelClient,
      notebooks.INotebookTracker,
      documents.IDocumentManager,
      files.IDefaultFileBrowser,
      logs.ILoggerRegistry,
    ],
    activate,
  };
}

/** JupyterLite would take two chapters' assignment.ipynb for one, and give the second no Python. */
function tellNamesakesApart(sessions) {
  const start = sessions.startNew.bind(sessions);
  sessions.startNew = (options, ...rest) => start({ ...options, name: options.path }, ...rest);
}

/** The index and the glossary have no use for a Python, or for its download. */
function startPythonOnlyForCode({ context, sessionContext }) {
  const initialize = sessionContext.initialize.bind(sessionContext);
  sessionContext.initialize = () => {
    const cells = [...context.model.cells];
    if (cells.length && cells.every((cell) => cell.type !== "code")) {
      sessionContext.kernelPreference = { ...sessionContext.kernelPreference, shouldStart: false };
    }
    return initialize();
  };
}

/** Or merely opening a lesson would save it, and keep a newer site's version from the learner. */
function leaveMetadataAlone(model) {
  const set = model.setMetadata.bind(model);
  model.setMetadata = (key, value) => {
    if (!["kernelspec", "language_info"].includes(key) || !model.getMetadata(key)) set(key, value);
  };
}

/** JupyterLite does not know of worker/mirror.js. */
function dropFalseWarning(logger) {
  const log = logger.log.bind(logger);
  logger.log = (entry) => String(entry.data).includes("will NOT be synced") || log(entry);
}

/** So that a reload or a bookmark comes back to this lesson. */
async function keepInAddress(panel, tracker) {
  await panel?.context.ready;
  if (!panel || panel !== tracker.currentWidget) return;
  const address = new URL(location);
  address.search = `path=${encodeURIComponent(panel.context.path).replaceAll("%2F", "/")}`;
  history.replaceState(history.state, "", address);
}
