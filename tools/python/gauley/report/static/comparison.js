// The magnifier below a screen and its golden image. It opens on what has changed.

"use strict";
/* exported Magnifier */

const VIEWS = ["slider", "beside", "difference", "blink"];
const SCALES = [1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32];
const LARGEST_OWN_SCALE = 12;   // when it chooses one itself
const CHANGE_SHARE = 0.9;       // of the viewport, so that a change has some surroundings
const OUTLINE_GAP_SHARE = 1 / 80;
const DIVIDER_CLEARANCE_PIXELS = 24;
const ARROW_PIXELS = 48;
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};

// The nearest centre that keeps an image's edges out of view, as far as its length allows.
function keepInView(centre, length, visibleLength) {
  const half = Math.min(visibleLength, length) / 2;
  return Math.min(Math.max(centre, half), length - half);
}

function boxOf(rect) {
  const [x, y, width, height] = ["x", "y", "width", "height"].map(
    name => Number(rect.getAttribute(name)));
  return {x, y, width, height};
}

function boundsOf(boxes) {
  const x = Math.min(...boxes.map(box => box.x));
  const y = Math.min(...boxes.map(box => box.y));
  return {
    x,
    y,
    width: Math.max(...boxes.map(box => box.x + box.width)) - x,
    height: Math.max(...boxes.map(box => box.y + box.height)) - y,
  };
}

class Magnifier {
  // The element must be visible, as its size decides the first scale.
  constructor(element) {
    this.element = element;
    this.viewport = element.querySelector(".viewport");
    this.window = element.querySelector(".window");
    this.slider = element.querySelector("input");
    this.overview = element.parentElement.querySelector(".overview");
    this.whole = {x: 0, y: 0, width: +element.dataset.width, height: +element.dataset.height};
    this.changes = [...this.overview.querySelectorAll(".actual .outline")].map(boxOf);
    this.widenOutlines();
    this.listen();
    this.showChange(this.changes.length === 1 ? 0 : -1);
  }

  // An outline must not hide the pixels that it points at.
  widenOutlines() {
    const gap = OUTLINE_GAP_SHARE * Math.max(this.whole.width, this.whole.height);
    for (const rect of this.overview.querySelectorAll(".outline")) {
      const box = boxOf(rect);
      rect.setAttribute("x", box.x - gap);
      rect.setAttribute("y", box.y - gap);
      rect.setAttribute("width", box.width + 2 * gap);
      rect.setAttribute("height", box.height + 2 * gap);
    }
  }

  listen() {
    for (const button of this.element.querySelectorAll("button")) {
      const {view, key} = button.dataset;
      button.addEventListener("click", () => view ? this.setView(view) : this.obey(key));
    }
    for (const screen of this.overview.querySelectorAll(".screen")) {
      screen.addEventListener("click", event => {
        const place = screen.getBoundingClientRect();
        this.x = (event.clientX - place.x) / place.width * this.whole.width;
        this.y = (event.clientY - place.y) / place.height * this.whole.height;
        this.shown = null;
        this.draw();
      });
    }
    new ResizeObserver(() => this.viewport.clientWidth && this.refit()).observe(this.viewport);
    this.slider.addEventListener("input", () => this.draw());
    this.viewport.addEventListener("pointerdown", event => this.drag(event));
    this.viewport.addEventListener("keydown", event => {
      if (event.key in ARROWS && !event.altKey) {
        event.preventDefault();
        this.move(...ARROWS[event.key].map(sign => sign * ARROW_PIXELS));
      }
    });
  }

  drag(start) {
    const viewport = this.viewport;
    let last = start;
    viewport.setPointerCapture(start.pointerId);
    viewport.onlostpointercapture = () => { viewport.onpointermove = null; };
    viewport.onpointermove = event => {
      if (start.target.matches(".divider")) {
        const place = viewport.getBoundingClientRect();
        this.slider.value = 100 * (event.clientX - place.x) / place.width;
        this.draw();
      } else {
        this.move(last.clientX - event.clientX, last.clientY - event.clientY);
      }
      last = event;
    };
  }

  // Does what that key stands for. Returns whether it stands for anything.
  obey(key) {
    const count = this.changes.length;
    const zoomIn = () => this.setScale(SCALES.find(scale => scale > this.scale));
    const action = {
      "+": zoomIn,
      "=": zoomIn,
      "-": () => this.setScale(SCALES.filter(scale => scale < this.scale).pop()),
      "0": () => this.show(this.whole, 1),
      "n": () => this.showChange((this.change + 1) % count),
      "p": () => this.showChange((Math.max(this.change, 0) + count - 1) % count),
      "v": () => this.setView(VIEWS[(VIEWS.indexOf(this.element.dataset.view) + 1) % VIEWS.length]),
    }[key];
    if (action) {
      action();
    }
    return Boolean(action);
  }

  setView(view) {
    this.element.dataset.view = view;
    for (const button of this.element.querySelectorAll("button[data-view]")) {
      button.setAttribute("aria-pressed", button.dataset.view === view);
    }
    this.refit();   // side by side, there is only half the width
  }

  refit() {
    if (this.shown) {
      this.show(...this.shown);
    } else {
      this.draw();
    }
  }

  // The index -1 stands for all changes together.
  showChange(index) {
    const box = this.changes[index] || boundsOf(this.changes);
    const {left, top} = this.element.dataset;
    const area = [box.x + Number(left), box.y + Number(top), box.width, box.height].join(",");
    const count = this.changes.length;
    this.change = index;
    this.element.querySelector(".change").value =
      `${index < 0 ? `${count} changes` : `Change ${index + 1} of ${count}`} at ${area}`;
    for (const [name, value] of Object.entries(box)) {
      this.element.style.setProperty(`--change-${name}`, value);
    }
    this.show(box, CHANGE_SHARE);
    this.divide(box);
  }

  // Puts the divider through the box, or to its left if it would hide so small a box.
  divide(box) {
    const width = box.width * this.scale;
    const left = (box.x - this.centre()[0]) * this.scale;
    const offset = width > 2 * DIVIDER_CLEARANCE_PIXELS ? width / 2 : -DIVIDER_CLEARANCE_PIXELS;
    this.slider.value = 50 + 100 * (left + offset) / this.viewport.clientWidth;
    this.draw();
  }

  // The scale at which the box takes that share of the window. Enlarged pixels all have one size.
  scaleFor(box, share) {
    const {clientWidth, clientHeight} = this.window;
    const scale = share * Math.min(clientWidth / box.width, clientHeight / box.height);
    return scale < 1 ? scale : Math.min(Math.floor(scale), LARGEST_OWN_SCALE);
  }

  show(box, share) {
    this.scale = Math.max(this.scaleFor(box, share), this.scaleFor(this.whole, 1));
    this.x = box.x + box.width / 2;
    this.y = box.y + box.height / 2;
    this.draw();
    this.shown = [box, share];      // until the user zooms or moves
  }

  setScale(scale) {
    this.scale = scale || this.scale;
    this.shown = null;
    this.draw();
  }

  move(right, down) {
    const [x, y] = this.centre();
    this.x = x + right / this.scale;
    this.y = y + down / this.scale;
    this.shown = null;
    this.draw();
  }

  // As near to x and y as it can be. Those stay as they are, so that zooming in returns to them.
  centre() {
    return [keepInView(this.x, this.whole.width, this.window.clientWidth / this.scale),
            keepInView(this.y, this.whole.height, this.window.clientHeight / this.scale)];
  }

  draw() {
    const style = this.element.style;
    const [x, y] = this.centre();
    style.setProperty("--x", x);
    style.setProperty("--y", y);
    style.setProperty("--scale", this.scale);
    style.setProperty("--split", `${this.slider.value}%`);
    this.element.querySelector(".scale").value = `${Math.round(100 * this.scale)}%`;
    for (const image of this.viewport.querySelectorAll("img")) {
      image.classList.toggle("reduced", this.scale < 1);
    }
  }
}
