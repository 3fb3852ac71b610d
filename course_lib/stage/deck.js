// Turns the pages, fits their text, and maps keys to the buttons of the slide on show.

const HELP = [
  ["→  Page Down", "Next slide"],
  ["←  Page Up", "Previous slide"],
  ["1 … 9", "A preset"],
  ["R", "Reset"],
  ["Space", "Play or pause the run"],
  [",  .", "One step back, or forward"],
  ["Tab, then arrows", "Choose a slider or a ring, and move it"],
  ["Esc", "Let go of it"],
  ["B", "Cover the picture, while the room predicts"],
  ["V", "The other two panels, if there are four"],
  ["S", "Save"],
  ["F", "Full screen"],
  ["?", "This list"],
];
const FITTED = ".stage-question, .stage-formula, .stage-title, .live-controls, .live-words, .live-toolbar";
const TYPING = "input[type=text]";
const STEERING = `${TYPING}, select, input, .live-handle`;

function add(parent, tag, className, text = "") {
  const node = parent.appendChild(document.createElement(tag));
  return Object.assign(node, { className, textContent: text });
}

// Type only ever shrinks while a slide is up, so that it does not pulse as the numbers change.
function fit(box) {
  const spills = () => box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1;
  let scale = Number(box.style.getPropertyValue("--fit") || 1);
  while (spills() && scale > 0.45) box.style.setProperty("--fit", (scale -= 0.04));
}

function run(stage, el, signal) {
  const slides = () => [...stage.querySelectorAll(".stage-slide")];
  const current = () => stage.querySelector(".stage-current");
  const press = (selector, n = 0) => current().querySelectorAll(selector)[n]?.click();
  const page = add(el, "button", "stage-page");
  const turn = add(el, "button", "stage-turn", "V: other panels");
  const help = Object.assign(add(el, "div", "stage-help"), { hidden: true });
  const table = add(help, "table", "");
  for (const [keys, effect] of HELP) {
    const row = add(table, "tr", "");
    add(row, "th", "", keys);
    add(row, "td", "", effect);
  }

  function tidy() {
    current()?.querySelectorAll(FITTED).forEach(fit);
    turn.hidden = !current()?.querySelector(".live-panel:nth-child(4)");
  }
  function refit() {
    for (const box of stage.querySelectorAll(FITTED)) box.style.removeProperty("--fit");
    tidy();
  }
  function go(wanted) {
    const all = slides();
    const index = Math.min(Math.max(wanted, 0), all.length - 1);
    if (current()) press(".live-playing");
    all.forEach((slide, i) => slide.classList.toggle("stage-current", i === index));
    page.textContent = `${index + 1}/${all.length}  ?`;
    history.replaceState(null, "", `${location.pathname}#${index + 1}`);
    refit();
  }
  const onward = (stride) => go(slides().indexOf(current()) + stride);

  const actions = {
    PageDown: () => onward(1),
    PageUp: () => onward(-1),
    ArrowRight: () => onward(1),
    ArrowLeft: () => onward(-1),
    Escape: () => (document.activeElement.blur(), (help.hidden = true)),
    " ": () => press(".live-play"),
    ",": () => press(".live-back"),
    ".": () => press(".live-forward"),
    "?": () => (help.hidden = !help.hidden),
    r: () => press(".live-reset"),
    s: () => press(".live-save"),
    b: () => stage.classList.toggle("stage-covered"),
    v: () => turn.hidden || current().classList.toggle("stage-turned"),
    f: () => (document.fullscreenElement ? document.exitFullscreen() : document.body.requestFullscreen()),
  };
  for (let n = 1; n <= 9; n++) actions[n] = () => press(".live-preset", n - 1);
  page.title = "The keys";
  page.onclick = help.onclick = actions["?"];
  turn.onclick = actions.v;

  function onKey(event) {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const taken = key.startsWith("Arrow") ? STEERING : key.length === 1 && TYPING;
    if (event.ctrlKey || event.metaKey || event.altKey || !actions[key]) return;
    if (taken && event.target.closest?.(taken)) return;
    if (key === "Escape" && event.target.closest?.(".live-formats")) return; // it closes that menu
    event.preventDefault();
    event.stopPropagation();
    actions[key]();
  }
  window.addEventListener("keydown", onKey, { capture: true, signal });
  window.addEventListener("resize", refit, { signal });
  document.fonts.addEventListener("loadingdone", refit, { signal });

  let due = null; // formulas and figures arrive late, and a readout changes with every move
  const watcher = new MutationObserver((changes) => {
    const typeset = changes.some((c) => c.target.closest?.(".stage-question, .stage-formula"));
    if (typeset) requestAnimationFrame(refit);
    else due ??= requestAnimationFrame(() => ((due = null), tidy()));
  });
  watcher.observe(stage, { childList: true, subtree: true });
  signal.onabort = () => watcher.disconnect();
  go((Number(location.hash.slice(1)) || 1) - 1);
}

function render({ el }) {
  const control = new AbortController();
  const begin = () => {
    const stage = el.closest(".stage");
    if (stage?.querySelector(".stage-slide")) run(stage, el, control.signal);
    else if (!control.signal.aborted) setTimeout(begin, 30);
  };
  begin();
  return () => control.abort();
}

export default { render };
