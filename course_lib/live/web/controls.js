// The controls, built from the blueprints of inputs.py.
//
// Each builder fills its row, and returns a function that displays the control's state. That
// function is told whether the state is `fresh`: whether it answers the control's latest request.

const ICONS = {
  back: "M3 3h2v10H3zM13 3v10L6 8z",
  forward: "M11 3h2v10h-2zM3 3v10l7-5z",
  play: "M4 2.5v11L13.5 8z",
  pause: "M4 3h3v10H4zM9 3h3v10H9z",
};

function iconButton(parent, icon, name) {
  const button = element(parent, "button", `live-icon live-${icon}`, { type: "button" });
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.setAttribute("aria-hidden", true);
  button.appendChild(svg).appendChild(path);
  button.become = (icon, name) => {
    mark(path, "d", ICONS[icon]);
    for (const attribute of ["title", "aria-label"]) mark(button, attribute, name);
  };
  button.become(icon, name);
  return button;
}

// A box whose text is sent on Enter, or on leaving it. No frame overwrites what is being typed.
function entryBox(row, className, name, onEntry) {
  const plain = { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: false };
  const input = element(row, "input", className, { ...plain, "aria-label": name });
  let [editing, shown] = [false, ""];
  const enter = () => {
    if (editing) onEntry(input.value);
    editing = false;
  };
  input.oninput = () => (editing = true);
  input.onblur = enter;
  input.onkeydown = (event) => {
    if (event.key === "Enter" && !event.isComposing) enter();
    if (event.key === "Escape" && className === "live-number") [editing, input.value] = [false, shown];
  };
  input.show = (text) => {
    shown = text;
    if (editing || input.value === text) return;
    const selected = input.selectionEnd - input.selectionStart === input.value.length;
    input.value = text;
    if (selected && input === document.activeElement) input.select();
    input.style.setProperty("--letters", text.length);
  };
  return input;
}

// A click selects the number, so that typing replaces it.
function numberBox(row, name, ask, box = 0) {
  const input = entryBox(row, "live-number", name, (value) => ask({ kind: "entry", value, box }));
  input.onmousedown = (event) => {
    if (input === document.activeElement) return;
    event.preventDefault();
    input.focus();
    input.select();
  };
  return input;
}

function slider(row, { label, notches = 0 }, ask) {
  const range = element(row, "input", "", { type: "range", min: 0, max: notches, "aria-label": label });
  const number = numberBox(row, `${label}, as a number`, ask);
  range.oninput = () => ask({ kind: "notch", value: range.valueAsNumber });
  return ({ notch, texts, last = notches }, fresh) => {
    mark(range, "max", last);
    mark(range, "aria-valuetext", texts[0]);
    if (fresh && range.valueAsNumber !== notch) range.value = notch;
    number.show(texts[0]);
  };
}

// It asks for the next step only when the last has been shown, so a slow figure plays slowly.
function player(row, blueprint, ask) {
  let [state, playing, timer, due] = [null, false, null, 0];
  const showSlider = slider(row, blueprint, (request) => (pause(), ask(request)));
  const range = row.querySelector("input");
  const go = (step, request = {}) => {
    range.value = step;
    ask({ kind: "notch", value: range.valueAsNumber, ...request });
  };
  const back = iconButton(row, "back", "One step back");
  const play = iconButton(row, "play", "Play the run");
  const forward = iconButton(row, "forward", "One step forward");

  function pause() {
    clearTimeout(timer);
    [playing, timer] = [false, null];
    play.become("play", "Play the run");
    play.classList.remove("live-playing");
  }
  function advance(step) {
    [timer, due] = [null, performance.now() + state.pause];
    go(step, { held: true }); // as if a hand were moving the slider
  }
  back.onclick = () => (pause(), go(range.valueAsNumber - 1));
  forward.onclick = () => (pause(), go(range.valueAsNumber + 1));
  play.onclick = () => {
    if (playing || !state) return pause();
    playing = true;
    play.become("pause", "Pause");
    play.classList.add("live-playing");
    advance(range.valueAsNumber >= state.last ? 0 : range.valueAsNumber + state.stride);
  };
  row.addEventListener("live-stop", pause);

  return (shown, fresh) => {
    state = shown;
    showSlider(state, fresh);
    if (!playing || !fresh || timer !== null) return;
    if (state.notch >= state.last) pause();
    else timer = setTimeout(() => advance(state.notch + state.stride), due - performance.now());
  };
}

function choice(row, { label, options }, ask) {
  const select = element(row, "select", "", { "aria-label": label });
  for (const option of options) element(select, "option", "", { value: option }, option);
  select.onchange = () => ask({ kind: "entry", value: select.value });
  return ({ texts }, fresh) => {
    if (fresh && select.value !== texts[0]) select.value = texts[0];
  };
}

function point(row, { label, free }, ask) {
  const names = free ? [`${label}: horizontal`, `${label}: vertical`] : [`${label}, as a number`];
  const boxes = names.map((name, box) => numberBox(row, name, ask, box));
  return ({ texts }) => boxes.forEach((box, i) => box.show(texts[i]));
}

function text(row, { label, name }, ask, description) {
  const send = (value) => (memory.keep(value), ask({ kind: "entry", value }));
  const box = entryBox(row, "live-text", label, send);
  const memory = typedBefore(row, label, `${description} ${name}`, send);
  return ({ texts }, fresh) => {
    if (!fresh) return;
    box.show(texts[0]);
    memory.follow(texts[0]);
  };
}

const BUILDERS = { slider, player, choice, point, text };

// Returns a function that displays the states of all the controls.
function buildControls(parent, plan, ask) {
  const rows = plan.controls.map((blueprint) => {
    const { name, kind, label } = blueprint;
    const row = element(parent, "div", `live-control live-kind-${kind}`, { "data-control": name });
    const caption = element(row, "span", "live-label", { "aria-hidden": true }, label);
    caption.onclick = () => row.querySelector("input, select").focus();
    let asked = 0;
    const send = (request) => (asked = ask({ ...request, name }));
    const show = BUILDERS[kind](row, blueprint, send, plan.description);
    return (states, seen) => show(states[name], seen >= asked);
  });
  return (states, seen) => rows.forEach((show) => show(states, seen));
}
