// Holds the key to this tab's work, which is all that the browser stores, and warns before leaving.
const NAME = "samon-work";
const RELEASE_MS = 1500; // for the page before a reload to let go of its lock

// "Duplicate tab" copies sessionStorage. The tab that holds the key's lock is the one that owns it.
function lock(key) {
  if (!navigator.locks) return Promise.resolve(true);
  return new Promise((resolve) => {
    const holdForGood = () => new Promise(() => resolve(true));
    // On a busy computer the time can run out although no other tab holds the lock.
    const ifFree = () =>
      navigator.locks.request(key, { ifAvailable: true }, (held) => (held ? holdForGood() : resolve(false)));
    navigator.locks
      .request(key, { signal: AbortSignal.timeout(RELEASE_MS) }, holdForGood)
      .catch(ifFree)
      .catch((error) => resolve(error.name === "SecurityError"));
  });
}

function storage() {
  try {
    return window.sessionStorage;
  } catch {
    return null; // the browser forbids it, so the key lasts only until a reload
  }
}

function start() {
  const key = storage()?.getItem(NAME) ?? null;
  const tab = { key, isOwner: key ? lock(key) : true, unsaved: false };
  window.addEventListener("beforeunload", (event) => {
    if (tab.unsaved) event.preventDefault();
  });
  return tab;
}

export default function ({ data, setStateValue }) {
  const tab = (window.samonTab ??= start());
  tab.unsaved = data.unsaved;
  if (data.key && data.key !== tab.key) {
    tab.key = data.key;
    tab.isOwner = true; // the key is new, so there is no other tab to wait for
    lock(data.key);
    storage()?.setItem(NAME, data.key);
  }
  if (data.question) {
    Promise.resolve(tab.isOwner).then((isOwner) =>
      setStateValue("answer", { question: data.question, key: isOwner ? tab.key : null, is_copy: !isOwner }),
    );
  }
}
