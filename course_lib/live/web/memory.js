// What has been typed into a text box. The browser keeps it, so that it outlasts a preset, Reset,
// a rerun of the cell and a restart of the kernel.

const MOST_REMEMBERED = 100;

// Adds a dropdown of earlier entries to a row.
function typedBefore(row, label, place, onPick) {
  const key = `optcourse typed: ${place}`;
  const select = element(row, "select", "live-typed", { "aria-label": `${label}: typed before` });
  let entries = [];

  function load() {
    try {
      entries = JSON.parse(localStorage.getItem(key))?.map(String) ?? entries;
    } catch {} // storage may be forbidden; the entries then last as long as the figure does
  }
  function list() {
    select.replaceChildren();
    element(select, "option", "", {}, "Typed before…");
    for (const entry of entries) element(select, "option", "", {}, entry);
    select.disabled = !entries.length;
  }
  select.onchange = () => select.selectedIndex && onPick(entries[select.selectedIndex - 1]);
  load();
  list();

  return {
    keep(entry) {
      load();
      if (entry.trim() && !entries.includes(entry)) entries = [entry, ...entries].slice(0, MOST_REMEMBERED);
      try {
        localStorage.setItem(key, JSON.stringify(entries));
      } catch {}
      list();
    },
    // So that the entry which has just left the box can be picked again.
    follow(shown) {
      select.selectedIndex = entries.indexOf(shown) + 1;
    },
  };
}
