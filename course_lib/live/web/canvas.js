// Replays the drawing operations recorded by renderer.py. Its pixels run up from the bottom left.

function decode(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

// Triples (code, x, y), with matplotlib's path codes.
function toPath(packed) {
  const v = new Float32Array(decode(packed).buffer);
  const path = new Path2D();
  for (let i = 0; i < v.length; i += 3) {
    const [code, x, y] = [v[i], v[i + 1], v[i + 2]];
    if (code === 1) path.moveTo(x, y);
    else if (code === 2) path.lineTo(x, y);
    else if (code === 3) path.quadraticCurveTo(x, y, v[(i += 3) + 1], v[i + 2]);
    else if (code === 4) path.bezierCurveTo(x, y, v[i + 4], v[i + 5], v[(i += 6) + 1], v[i + 2]);
    else if (code === 79) path.closePath();
  }
  return path;
}

async function compile(op) {
  return {
    ...op,
    path: toPath(op.path ?? ""),
    clip: op.clip && toPath(op.clip),
    at: op.at === undefined ? [0, 0] : new Float32Array(decode(op.at).buffer),
    image: op.image && (await createImageBitmap(new Blob([decode(op.image)]))),
  };
}

function replay(ctx, op) {
  ctx.save();
  if (op.box) {
    ctx.beginPath();
    ctx.rect(...op.box);
    ctx.clip();
  }
  if (op.clip) ctx.clip(op.clip);
  if (op.image) {
    ctx.transform(...op.matrix);
    ctx.imageSmoothingEnabled = false;
    ctx.drawImage(op.image, 0, 0, 1, 1);
  } else {
    if (op.fill) ctx.fillStyle = op.fill;
    if (op.stroke) {
      Object.assign(ctx, { strokeStyle: op.stroke, lineWidth: op.width });
      Object.assign(ctx, { lineCap: op.cap, lineJoin: op.join, lineDashOffset: op.dash?.[0] ?? 0 });
      ctx.setLineDash(op.dash?.slice(1) ?? []);
    }
    for (let i = 0; i < op.at.length; i += 2) {
      ctx.translate(op.at[i], op.at[i + 1]);
      if (op.fill) ctx.fill(op.path);
      if (op.stroke) ctx.stroke(op.path);
      ctx.translate(-op.at[i], -op.at[i + 1]);
    }
  }
  ctx.restore();
}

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
        const [x, y] = [entry[1] ?? 0, entry[2] ?? 0];
        ctx.setTransform(zoom, 0, 0, -zoom, zoom * (x - left), down + zoom * (bottom - y));
        for (const op of pieces.get(numberOf(entry))) replay(ctx, op);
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
