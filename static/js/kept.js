// What this browser keeps for its planner: drafts of the study form, and the files that records were
// read from. The server has no accounts to keep them apart by. Signing out erases them.
window.forebayKept ??= (() => {
  "use strict";
  const NAME = "forebay";
  const LIFE = 30 * 24 * 3600 * 1000; // ms since an entry was last written
  const MOST = { drafts: 50, readings: 50, sources: 20 };
  let opened;

  const outcome = (request) => new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

  function open() {
    const request = indexedDB.open(NAME, 1);
    request.onupgradeneeded = () => Object.keys(MOST).forEach((name) => request.result.createObjectStore(name, { keyPath: "id" }).createIndex("at", "at"));
    return outcome(request).then((database) => {
      // Another tab is signing out. Once closed, the database takes nothing more from this page.
      database.onversionchange = () => database.close();
      for (const [name, most] of Object.entries(MOST)) prune(database.transaction(name, "readwrite").objectStore(name), most);
      return database;
    });
  }

  function prune(store, room) {
    store.index("at").openKeyCursor(null, "prev").onsuccess = ({ target: { result: cursor } }) => {
      if (!cursor) return;
      if (room-- <= 0 || cursor.key < Date.now() - LIFE) store.delete(cursor.primaryKey);
      cursor.continue();
    };
  }

  const store = async (name, mode) => (await (opened ??= open())).transaction(name, mode).objectStore(name);

  document.addEventListener("submit", ({ target }) => {
    if (target.getAttribute("action") === "/sign-out") indexedDB.deleteDatabase(NAME);
  });

  return {
    newID: () => crypto.getRandomValues(new Uint32Array(3)).join("-"),
    get: async (name, id) => outcome((await store(name)).get(id)),
    newestFirst: async (name) => (await outcome((await store(name)).index("at").getAll())).reverse(),

    async put(name, entry) {
      const { transaction } = (await store(name, "readwrite")).put({ ...entry, at: Date.now() });
      transaction.commit(); // now, as the page may be about to go
      await new Promise((resolve, reject) => Object.assign(transaction, { oncomplete: resolve, onabort: () => reject(transaction.error) }));
    },

    // amend sets some fields of an entry, if it is still there, and leaves its age alone.
    async amend(name, id, fields) {
      const entries = await store(name, "readwrite");
      const entry = await outcome(entries.get(id));
      if (entry) await outcome(entries.put({ ...entry, ...fields }));
    },
  };
})();
