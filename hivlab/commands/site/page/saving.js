// Keep an open document and its stored file the same. A page that is closing has no time to save.

const PAUSE = 400; // milliseconds without a change, after which we save
const LONGEST_WAIT = 3000;

export function keepSaved(context, work) {
  const { model } = context;
  let timer, unsavedSince;
  let [saving, changedMeanwhile, refused] = [false, false, false];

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

  // Another tab, an upload or Python has changed the file.
  const follow = async (path) => {
    if (path !== context.path || saving) return;
    const stored = await work.stored(path);
    const newer = stored && stored.last_modified !== context.contentsModel?.last_modified;
    if (newer && !model.dirty && !saving && !context.isDisposed) await context.revert();
  };
  const closed = new AbortController();
  work.on("changed", follow, { signal: closed.signal });
  context.disposed.connect(() => closed.abort());
}
