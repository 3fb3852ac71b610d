// Joins a figure to its kernel, through the Link of widgets.py.

const parse = (bytes) => JSON.parse(new TextDecoder().decode(bytes));
const NO_KERNEL = "The kernel has restarted or stopped, so this figure no longer responds.";

const QUICK = 120; // milliseconds for an answer: a figure that is quicker may have two messages under way
const GIVEN_UP = 3000; // milliseconds after which a message no longer holds up the next

// Requests wait here while the kernel is busy, and a later one to the same control replaces an
// earlier. So however slow a layer is, no queue of old positions builds up.
class Outbox {
  constructor(link) {
    Object.assign(this, { link, stamp: 0, waiting: [], underWay: [], quick: false });
  }

  add(request) {
    const subject = ({ kind, name, box, ticket }) => `${[kind, name, box, ticket]}`;
    const others = this.waiting.filter((other) => subject(other) !== subject(request));
    this.waiting = [...others, { ...request, stamp: ++this.stamp }];
    this.flush();
    return this.stamp;
  }

  answered(seen) {
    this.stamp = Math.max(this.stamp, seen); // another window may have been asking too
    const done = this.underWay.findLast(({ stamp }) => stamp <= seen);
    if (done) this.quick = performance.now() - done.time < QUICK;
    this.underWay = this.underWay.filter(({ stamp }) => stamp > seen);
    this.flush();
  }

  flush() {
    const time = performance.now();
    const recent = this.underWay.filter((message) => time - message.time < GIVEN_UP);
    if (!this.waiting.length || recent.length > Number(this.quick)) return;
    this.link.send({ requests: this.waiting });
    this.underWay.push({ stamp: this.waiting.at(-1).stamp, time });
    this.waiting = [];
  }
}

async function connect(model, el, signal) {
  const link = await model.widget_manager.get_model(model.get("link"));
  if (signal.aborted) return;
  const outbox = new Outbox(link);
  const advice = () => (el.closest(".stage") ? "Reload the page." : "Run its cell again, after the cells above it.");
  const stop = () => figure.stop(`${NO_KERNEL} ${advice()}`);
  const figure = new LiveFigure(el, model.get("plan"), (request) => outbox.add(request), signal);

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
        outbox.answered(frame.seen); // first, so that the kernel works while the browser paints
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
