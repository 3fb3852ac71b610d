// Painting the pieces of a figure on its panels.

// In a panel's order, a piece is its number; or [number, x, y], if it is a stamp to put there.
const numberOf = (entry) => entry[0] ?? entry;

// One panel: a box of the figure's page, on a canvas of the screen's density.
class Panel {
  constructor(parent, box, onResize) {
    const [left, bottom, width, height] = (this.box = box);
    this.node = element(parent, "div", "live-panel");
    for (const [name, pixels] of Object.entries({ left, bottom, width, height })) {
      this.node.style.setProperty(`--panel-${name}`, pixels);
    }
    this.canvas = element(this.node, "canvas");
    this.cssWidth = 0;
    this.observer = new ResizeObserver(([entry]) => {
      this.cssWidth = entry.contentRect.width;
      onResize();
    });
    this.observer.observe(this.node);
  }

  paint(order, pieces) {
    const [left, bottom, width, height] = this.box;
    const across = Math.round(this.cssWidth * devicePixelRatio);
    const down = Math.round((across * height) / width);
    if (!across || !down) return;
    if (this.canvas.width !== across || this.canvas.height !== down || !this.backdrop) {
      this.backdrop = document.createElement("canvas");
      for (const canvas of [this.canvas, this.backdrop]) Object.assign(canvas, { width: across, height: down });
      [this.inBackdrop, this.order] = [-1, []];
    }
    if (`${order}` === `${this.order}`) return;
    const zoom = across / width;
    const draw = (canvas, entries, ground) => {
      const ctx = canvas.getContext("2d", { alpha: false });
      ctx.resetTransform();
      ctx.fillStyle = "white";
      if (ground) ctx.drawImage(ground, 0, 0);
      else ctx.fillRect(0, 0, across, down);
      for (const entry of entries) {
        const [x, y] = [zoom * ((entry[1] ?? 0) - left), down + zoom * (bottom - (entry[2] ?? 0))];
        const within = entry.length ? [-width, -height, width, height] : [left, bottom, left + width, bottom + height];
        pieces.get(numberOf(entry)).draw(ctx, zoom, Math.round(x), Math.round(y), within);
      }
    };
    // The pieces under the first one that changed (axes, contours) are kept as a bitmap.
    const kept = Math.max(0, order.findIndex((entry, i) => `${entry}` !== `${this.order[i]}`));
    if (kept !== this.inBackdrop) draw(this.backdrop, order.slice(0, kept));
    draw(this.canvas, order.slice(kept), this.backdrop);
    [this.inBackdrop, this.order] = [kept, order];
  }

  pixelOf(event) {
    const [left, bottom, width, height] = this.box;
    const shown = this.node.getBoundingClientRect();
    return [
      left + ((event.clientX - shown.left) / shown.width) * width,
      bottom + ((shown.bottom - event.clientY) / shown.height) * height,
    ];
  }
}
