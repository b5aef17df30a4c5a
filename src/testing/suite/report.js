"use strict";

const MAX_ZOOM_STEP = 6;
// The canvases of many large figures do not fit in memory, so the later ones wait until they are scrolled to.
const FIGURES_AT_ONCE = 8;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

async function canvasOf(source) {
  const image = element("img", { src: source });
  await image.decode();
  const canvas = element("canvas", { width: image.naturalWidth, height: image.naturalHeight });
  canvas.getContext("2d", { willReadFrequently: true }).drawImage(image, 0, 0);
  return canvas;
}

// The shortest decimal that gives the same 32-bit float.
function spell(value) {
  for (let digits = 1; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return String(rounded);
  }
  return String(Number(value.toPrecision(9)));
}

// A layer shows an image, and tells the exact values of its pixels.
async function layerOf(image) {
  if (!image) return null;
  const canvas = await canvasOf(image.src);
  const exact = image.dataset.values && (await canvasOf(image.dataset.values));
  const bytes = (from, x, y) => [...from.getContext("2d").getImageData(x, y, 1, 1).data];
  const type = image.dataset.type;
  const read = (view, offset) => (type === "Float32" ? spell : String)(view[`get${type}`](offset, true));
  const values = (x, y) => {
    if (x >= canvas.width || y >= canvas.height) return "outside";
    if (!exact) return bytes(canvas, x, y).join(", ");
    const halves = Array.from({ length: 8 }, (_, half) => bytes(exact, x, half * canvas.height + y).slice(0, 2));
    const view = new DataView(Uint8Array.from(halves.flat()).buffer);
    return [0, 4, 8, 12].map((offset) => read(view, offset)).join(", ");
  };
  canvas.className = image.className;
  return { canvas, values };
}

async function enliven(figure) {
  const roles = ["expected", "actual", "difference"];
  const layers = await Promise.all(roles.map((role) => layerOf(figure.querySelector(`img.${role}`))));
  const [expected, actual, difference] = layers;
  const canvases = layers.filter(Boolean).map((layer) => layer.canvas);
  const [width, height] = ["width", "height"].map((side) => Math.max(...canvases.map((canvas) => canvas[side])));

  const fitting = Math.min(MAX_ZOOM_STEP, Math.max(0, Math.floor(Math.log2(Math.min(1000 / width, 560 / height)))));
  const split = element("input", { className: "split", type: "range", min: 0, max: 100, value: 50 });
  const zoom = element("input", { className: "zoom", type: "range", min: -2, max: MAX_ZOOM_STEP, value: fitting });
  const showsDifference = element("input", { className: "shows-difference", type: "checkbox" });
  const [factor, readout] = [element("span"), element("output")];
  const [divider, marker] = ["divider", "marker"].map((className) => element("div", { className }));
  const stage = element("div", { className: "stage" }, ...canvases, divider, marker);
  const frame = element("div", { className: "window" }, stage);
  const controls = element("div", { className: "controls" }, element("label", {}, "zoom", zoom, factor));
  if (expected) controls.prepend(element("label", {}, "expected", split, "actual"));
  if (difference) controls.append(element("label", {}, showsDifference, "difference"));

  let pixel = figure.dataset.worst?.split(",").map(Number) ?? [0, 0];
  const scale = () => 2 ** zoom.value;
  const place = (part, sides) => Object.entries(sides).forEach(([side, at]) => (part.style[side] = `${at * scale()}px`));
  function show() {
    place(stage, { width, height });
    canvases.forEach((canvas) => place(canvas, { width: canvas.width, height: canvas.height }));
    place(marker, { left: pixel[0], top: pixel[1], width: 1, height: 1 });
    const edge = expected ? (width * split.value) / 100 : 0;
    place(divider, { left: edge });
    divider.hidden = !expected || showsDifference.checked;
    actual.canvas.style.clipPath = `inset(0 0 0 ${edge * scale()}px)`;
    if (expected) expected.canvas.style.clipPath = `inset(0 ${(expected.canvas.width - edge) * scale()}px 0 0)`;
    if (difference) difference.canvas.hidden = !showsDifference.checked;
    factor.textContent = `${scale()}×`;
    const [wanted, got] = [expected?.values(...pixel) ?? "missing", actual.values(...pixel)];
    readout.textContent = `pixel     ${pixel.join(",")}\nexpected  ${wanted}\nactual    ${got}`;
  }

  controls.addEventListener("input", show);
  zoom.addEventListener("input", () => {
    show();
    frame.scrollTo(pixel[0] * scale() - frame.clientWidth / 2, pixel[1] * scale() - frame.clientHeight / 2);
  });
  stage.addEventListener("pointermove", (event) => {
    const { left, top } = stage.getBoundingClientRect();
    const within = (offset, length) => Math.max(0, Math.min(length - 1, Math.floor(offset / scale())));
    pixel = [within(event.clientX - left, width), within(event.clientY - top, height)];
    show();
  });
  figure.append(controls, frame, readout);
  figure.classList.add("live");
  show();
}

const observer = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    observer.unobserve(target);
    enliven(target);
  }
});
document.querySelectorAll("figure").forEach((figure, index) => {
  if (index < FIGURES_AT_ONCE) enliven(figure);
  else observer.observe(figure);
});
