// Dragging the rings of a figure, by mouse, finger or keyboard.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

// The invisible, focusable target over a point's ring.
class Ring {
  constructor(name, panel, ask) {
    Object.assign(this, { name, panel, ask, asked: 0 });
    const attributes = { tabindex: 0, role: "application", "data-name": name };
    this.node = element(panel.node, "div", "live-handle", attributes);
    this.node.onpointermove = (event) => {
      if (!this.node.hasPointerCapture(event.pointerId)) return;
      const [x, y] = panel.pixelOf(event);
      this.moveTo(x + this.grip[0], y + this.grip[1]);
    };
    this.node.onkeydown = (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow) return;
      event.preventDefault();
      const stride = event.shiftKey ? 15 : 3;
      this.moveTo(this.at[0] + stride * arrow[0], this.at[1] + stride * arrow[1]);
    };
  }

  // Taken by the ring, it keeps its distance from the pointer. Otherwise it jumps there.
  grab(event, byTheRing) {
    event.preventDefault();
    this.node.focus({ preventScroll: true });
    this.node.setPointerCapture(event.pointerId);
    const [x, y] = this.panel.pixelOf(event);
    this.grip = byTheRing ? [this.at[0] - x, this.at[1] - y] : [0, 0];
    if (!byTheRing) this.moveTo(x, y);
  }

  moveTo(x, y) {
    const [left, bottom, right, top] = this.point.box;
    this.place([clamp(x, left, right), this.point.free ? clamp(y, bottom, top) : bottom]);
    this.asked = this.ask({ kind: "drag", name: this.name, value: this.at });
  }

  show(point, seen) {
    this.point = point;
    mark(this.node, "aria-label", `${point.text}. Drag it, or use the arrow keys.`);
    if (seen >= this.asked) this.place(point.at); // an older frame must not pull it back
  }

  place(at) {
    const [left, bottom, width, height] = this.panel.box;
    this.at = at;
    this.node.style.left = `${(100 * (at[0] - left)) / width}%`;
    this.node.style.bottom = `${(100 * (at[1] - bottom)) / height}%`;
  }
}

// A press takes the nearest ring, whichever target happens to lie on top. Away from every ring,
// a mouse fetches the nearest one, and a finger scrolls the page.
function press(event, panel, rings) {
  if (event.button !== 0) return;
  const [x, y] = panel.pixelOf(event);
  const distance = ({ at }) => Math.hypot(at[0] - x, at[1] - y);
  const [nearest] = rings.filter((ring) => ring.panel === panel).sort((a, b) => distance(a) - distance(b));
  if (!nearest) return;
  const [left, bottom, right, top] = nearest.point.box;
  const onTheAxes = left <= x && x <= right && bottom <= y && y <= top;
  if (event.target.matches(".live-handle")) nearest.grab(event, true);
  else if (onTheAxes && event.pointerType === "mouse") nearest.grab(event, false);
}
