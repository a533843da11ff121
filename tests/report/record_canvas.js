// Notes what is drawn on each canvas since it was last cleared, so that tests can read a chart as people do.
const prototype = CanvasRenderingContext2D.prototype;

function record(method, note) {
  const draw = prototype[method];
  prototype[method] = function (...values) {
    note(this, ...values);
    return draw.apply(this, values);
  };
}

record("clearRect", (pen) => (pen.canvas.drawn = { boxes: [], texts: [], outlines: [] }));
record("fillRect", (pen, x, y, width, height) => {
  pen.canvas.drawn.boxes.push({ x, y, width, height, fill: pen.fillStyle, alpha: pen.globalAlpha });
});
record("strokeRect", (pen, x, y, width, height) => pen.canvas.drawn.outlines.push({ x, y, width, height }));
record("fillText", (pen, text, x, y) => {
  pen.canvas.drawn.texts.push({ text, x: x + pen.measureText(text).width / 2, y });
});
