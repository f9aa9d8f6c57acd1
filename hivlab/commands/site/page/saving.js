// Keep an open document and its stored file the same. A page that is closing has no time to save.

const PAUSE = 400; // milliseconds without a change, after which we save
const LONGEST_WAIT = 3000;

export function keepSaved(context) {
  const { model } = context;
  let timer, unsavedSince;
  let [saving, changedMeanwhile, refused] = [false, false, false];

  // In turn, or Ctrl+S during a save of ours would take that for somebody else's change.
  const saveNow = context.save.bind(context);
  let latest = Promise.resolve();
  context.save = () => (latest = latest.then(saveNow, saveNow));

  const save = async () => {
    unsavedSince = undefined;
    if (context.isDisposed || !model.dirty || saving || refused) return;
    // JupyterLab explains a failure in a dialog, which must not come back at every key.
    await context.save().catch(() => (refused = model.dirty));
    saving = false;
  };
  const saveSoon = () => {
    unsavedSince ??= Date.now();
    clearTimeout(timer);
    timer = setTimeout(save, Math.min(PAUSE, unsavedSince + LONGEST_WAIT - Date.now()));
  };

  model.contentChanged.connect(() => ((changedMeanwhile = saving), saveSoon()));
  model.stateChanged.connect(() => (refused &&= model.dirty));
  context.saveState.connect((_, state) => {
    saving = state === "started";
    if (state === "completed" && changedMeanwhile) {
      model.dirty = true;
      saveSoon();
    }
    changedMeanwhile = false;
  });
}

/** Show what an upload, Python or another tab has made of the file, if nothing here is unsaved. */
export function followFile({ context, content }, work) {
  let saving = false;
  context.saveState.connect((_, state) => (saving = state === "started"));
  const follow = async () => {
    const stored = await work.stored(context.path);
    const newer = stored && stored.last_modified !== context.contentsModel?.last_modified;
    if (!newer || saving || context.isDisposed || context.model.dirty) return;
    const place = content.activeCellIndex;
    await context.revert();
    if (place === undefined) return;
    content.activeCellIndex = place;
    await content.scrollToItem(content.activeCellIndex);
  };
  const closed = new AbortController();
  const { signal } = closed;
  context.disposed.connect(() => closed.abort());
  work.on("saved", (path) => path === context.path && !saving && follow(), { signal });
  // Another tab's changes wait until the learner comes back, so as not to take the cursor away.
  const isBusy = () => context.sessionContext.session?.kernel?.status === "busy";
  addEventListener("focus", () => isBusy() || follow(), { signal });
}
