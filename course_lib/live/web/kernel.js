// Joins a figure to its kernel, through the Link of widgets.py.

const parse = (bytes) => JSON.parse(new TextDecoder().decode(bytes));
const NO_KERNEL = "The kernel has restarted or stopped, so this figure no longer responds.";

// A later request to the same control replaces one that the kernel has not seen yet.
function enqueue(link, request, seen) {
  const earlier = link.get("requests");
  const stamp = 1 + Math.max(seen, ...earlier.map((other) => other.stamp));
  const subject = ({ kind, name, box, ticket }) => `${[kind, name, box, ticket]}`;
  const waiting = earlier.filter((other) => other.stamp > seen && subject(other) !== subject(request));
  link.set("requests", [...waiting, { ...request, stamp }]);
  link.save_changes();
  return stamp;
}

async function connect(model, el, signal) {
  const link = await model.widget_manager.get_model(model.get("link"));
  if (signal.aborted) return;
  const advice = () => (el.closest(".stage") ? "Reload the page." : "Run its cell again, after the cells above it.");
  const stop = () => figure.stop(`${NO_KERNEL} ${advice()}`);
  const figure = new LiveFigure(el, model.get("plan"), (request) => enqueue(link, request, figure.seen), signal);

  // Images decode asynchronously; frames that arrive meanwhile are skipped, but for the last.
  let [still, stillBytes, busy, again] = [{}, null, false, false];
  async function update() {
    again = true;
    if (busy) return;
    busy = true;
    try {
      while (again && link.get("frame")?.byteLength) {
        again = false;
        if (link.get("still") !== stillBytes) still = parse((stillBytes = link.get("still")));
        const frame = parse(link.get("frame"));
        await figure.show(frame, (number) => frame.moving[number] ?? still[number]);
      }
    } finally {
      busy = false;
    }
  }

  link.on("change:frame", update, figure);
  link.on("msg:custom", (reply, buffers) => figure.toolbar.deliver(reply, buffers[0]), figure);
  link.on("comm_live_update", () => link.comm_live || stop(), figure);
  link.on("comm:close", stop, figure);
  // The widgets hear of a restart that was asked for, but not of a crash or a shutdown.
  const kernel = model.widget_manager.kernel;
  const onStatus = (_, status) => ["restarting", "autorestarting", "dead"].includes(status) && stop();
  kernel?.statusChanged?.connect(onStatus);
  kernel?.disposed?.connect(stop);
  signal.addEventListener("abort", () => {
    link.off(null, null, figure);
    kernel?.statusChanged?.disconnect(onStatus);
    kernel?.disposed?.disconnect(stop);
  });
  await update();
  if (!link.comm_live) stop();
}

function render({ model, el }) {
  const life = new AbortController();
  el.classList.add("live-shell");
  connect(model, el, life.signal).catch(() => (el.textContent = `${NO_KERNEL} Run its cell again.`));
  return () => life.abort();
}

export default { render };
