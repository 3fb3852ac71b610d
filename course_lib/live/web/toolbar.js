// The buttons of a figure: its presets, Reset and Save.

function download(name, bytes) {
  const href = URL.createObjectURL(new Blob([bytes]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Returns functions that display a state, and that take delivery of a saved file.
function buildToolbar(bar, plan, ask) {
  const button = (parent, className, words, onclick) =>
    Object.assign(element(parent, "button", className, { type: "button" }, words), { onclick });
  const presets = plan.presets.map((value) => button(bar, "live-preset", value, () => ask({ kind: "preset", value })));
  if (plan.controls.length) {
    button(bar, "live-reset", "Reset", () => ask({ kind: "reset" })).title = "Back to the starting values";
  }

  const save = button(bar, "live-save", "Save…", () => open(menu.hidden));
  const menu = element(bar, "span", "live-formats");
  function open(yes) {
    menu.hidden = !yes;
    save.setAttribute("aria-expanded", yes);
    if (yes) menu.firstChild.focus({ preventScroll: true });
  }
  function close() {
    save.focus({ preventScroll: true });
    open(false);
  }
  const tickets = new Set(); // every view of this figure hears the reply; only the one that asked acts
  const format = (words, value, name) =>
    button(menu, "", words, () => {
      const ticket = Math.random();
      tickets.add(ticket);
      ask({ kind: "save", value, name, ticket });
      close();
    });
  for (const kind of ["png", "svg", "pdf"]) format(kind.toUpperCase(), kind);
  const animations = new Map(
    plan.controls
      .filter(({ kind }) => kind === "player" || kind === "slider")
      .sort((a, b) => (b.kind === "player") - (a.kind === "player"))
      .map(({ name, label, kind }) => [name, format(`Animation of ${kind === "player" ? "the run" : label}`, "gif", name)]),
  );
  menu.onkeydown = (event) => {
    if (event.key !== "Escape") return;
    event.stopPropagation();
    close();
  };
  open(false);

  return {
    show({ preset, movable }) {
      presets.forEach((node, i) => mark(node, "aria-pressed", plan.presets[i] === preset));
      for (const [name, node] of animations) node.toggleAttribute("hidden", !movable.includes(name));
    },
    deliver({ ticket, name }, bytes) {
      if (tickets.delete(ticket)) download(name, bytes);
    },
  };
}
