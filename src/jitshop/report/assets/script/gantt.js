// The two Gantt charts. Each is a list of rows, and draws only the rows and the time in view.

class Gantt {
  constructor(id) {
    this.section = document.getElementById(id);
    this.scroller = this.section.querySelector(".gantt");
    this.canvas = this.section.querySelector(".window canvas");
    this.plot = this.section.querySelector(".plot");
  }

  // Fits the chart to its rows and to the window.
  arrange() {
    const whole = AXIS_HEIGHT + Math.max(1, this.rows.length) * this.rowHeight;
    this.height = Math.min(whole, Math.max(420, innerHeight - 150));
    this.scroller.style.height = this.canvas.parentNode.style.height = `${this.height}px`;
    this.scroller.querySelector(".spacer").style.height = `${whole - this.height}px`;
    this.width = this.scroller.clientWidth;
    this.left = gutterWidth(this.scroller.offsetWidth);
    this.plot.style.left = `${this.left}px`;
  }

  draw() {
    const { canvas, width, height, left } = this;
    this.paint(penFor(canvas, width, height, devicePixelRatio), { width, height, left }, this.scroller.scrollTop);
  }

  paint(pen, { width, height, left }, scrolled) {
    const scale = (width - left) / (view.to - view.from);
    const x = (time) => left + (time - view.from) * scale;
    const top = (index) => AXIS_HEIGHT + index * this.rowHeight - scrolled;
    const frame = { pen, x, top, width, height, left };
    const first = Math.floor(scrolled / this.rowHeight);
    const last = Math.ceil((scrolled + height - AXIS_HEIGHT) / this.rowHeight);
    const rows = this.rows.slice(first, last).map((row, offset) => [row, top(first + offset), first + offset]);
    const ticks = axisTicks(width - left);
    // A printer may replay the strokes and not the pixels, and then the canvas's edge does not clip them.
    pen.save();
    pen.beginPath();
    pen.rect(0, 0, width, height);
    pen.clip();
    this.paintBackground(frame, rows);
    paintGrid(frame, ticks);
    this.paintRows(frame, rows);
    this.paintPointed(frame);
    pen.fillStyle = "#fff";
    pen.fillRect(0, 0, left, height);
    this.paintNames(frame, rows);
    paintAxis(frame, ticks);
    paintNow(frame);
    pen.restore();
  }

  paintPointed(frame) {
    const index = view.pointed ? this.rows.indexOf(this.rowOf(view.pointed)) : -1;
    if (index < 0) return;
    const [begin, width] = pixels(frame, view.pointed.start, view.pointed.end);
    outline(frame.pen, [begin - 1.5, frame.top(index) + 1.5, width + 2, this.rowHeight - 3], 1.5);
  }

  // The row at a point of the plot, and the bar there. A thin bar is caught from a few pixels away.
  at(across, down) {
    const index = Math.floor((down - AXIS_HEIGHT + this.scroller.scrollTop) / this.rowHeight);
    const row = down >= AXIS_HEIGHT ? this.rows[index] : undefined;
    if (!row || across < 0) return { row };
    const pixel = (view.to - view.from) / (this.width - this.left);
    const time = view.from + across * pixel;
    const operation = nearestTo(row.operations, time);
    return { row, operation: operation && distance(operation, time) <= 3 * pixel ? operation : null };
  }

  // Where a bar's lower edge is in the browser's window.
  placeOf({ start, end }, row) {
    const box = this.plot.getBoundingClientRect();
    const share = clamp(((start + end) / 2 - view.from) / (view.to - view.from), 0, 1);
    const down = AXIS_HEIGHT + (this.rows.indexOf(row) + 1) * this.rowHeight - this.scroller.scrollTop;
    return [box.left + share * box.width, box.top + down];
  }

  reveal(row) {
    const index = this.rows.indexOf(row);
    if (index < 0) return;
    const top = index * this.rowHeight;
    const lowest = top + this.rowHeight - (this.height - AXIS_HEIGHT);
    this.scroller.scrollTop = clamp(this.scroller.scrollTop, lowest, top);
  }
}

class MachineGantt extends Gantt {
  rows = machines;
  rowHeight = machines.length <= 12 ? 38 : 24;
  rowOf = (operation) => operation.machine;

  paintBackground(frame, rows) {
    for (const [machine, top] of rows) paintClosed(frame, machine.closed, top, this.rowHeight);
    if (view.followed?.due != null) {
      frame.pen.globalAlpha = 0.6;
      paintWindow(frame, view.followed, 0, frame.height);
      frame.pen.globalAlpha = 1;
    }
  }

  paintRows(frame, rows) {
    for (const [machine, top, index] of rows) {
      frame.pen.fillStyle = beginsGroup(index) ? "#c3cad2" : "#17212b0f";
      if (index) frame.pen.fillRect(frame.left, top, frame.width, 1);
      paintBars(frame, machine.operations, top + 5, this.rowHeight - 9, (each) => each.job.name);
    }
    if (view.followed) this.paintRoute(frame, view.followed.operations);
  }

  paintRoute({ pen, x, top }, route) {
    const middle = (operation) => top(machines.indexOf(operation.machine) + 0.5);
    Object.assign(pen, { strokeStyle: colours.ink, lineWidth: 1.25 });
    pen.beginPath();
    route.slice(1).forEach((next, index) => {
      pen.moveTo(x(route[index].end), middle(route[index]));
      pen.lineTo(x(next.start), middle(next));
    });
    pen.stroke();
    glyphs.finish(pen, x(route.at(-1).end), middle(route.at(-1)));
  }

  paintNames({ pen, left }, rows) {
    const indent = groupWidth(left);
    rows.forEach(([machine, top, index], offset) => {
      const middle = top + this.rowHeight / 2 + 1;
      pen.fillStyle = "#c3cad2";
      if (index && beginsGroup(index)) pen.fillRect(0, top, left, 1);
      pen.fillStyle = colours.ink;
      pen.font = font(12, 600);
      if (indent && (!offset || beginsGroup(index))) {
        pen.fillText(shortened(pen, machine.group, indent - 8), 0, middle);
      }
      pen.font = font(12);
      pen.fillText(shortened(pen, machine.name, left - indent - 8), indent, middle);
    });
  }
}

class JobGantt extends Gantt {
  rowHeight = jobs.length <= 40 ? 26 : 22;
  rowOf = (operation) => operation.job;

  get rows() {
    return view.jobs;
  }

  paintBackground(frame, rows) {
    paintClosed(frame, data.shopClosed, 0, frame.height);
    for (const [job, top] of rows) {
      if (job.due != null) paintWindow(frame, job, top + 1, this.rowHeight - 1);
      frame.pen.fillStyle = "#0b5d941f";
      if (job === view.followed) frame.pen.fillRect(0, top, frame.width, this.rowHeight);
    }
  }

  paintRows(frame, rows) {
    const { pen, x } = frame;
    for (const [job, top] of rows) {
      const middle = top + this.rowHeight / 2;
      const line = (from, to, fill, level, thickness) => {
        const [begin, width] = pixels(frame, Math.min(from, to), Math.max(from, to));
        pen.fillStyle = fill;
        pen.fillRect(begin, level, width, thickness);
      };
      line(job.release, job.finish, "#aab3bd", middle - 0.5, 1);
      if (job.miss) line(job.finish - job.miss, job.finish, MISS_COLOURS[job.state], top + this.rowHeight - 3, 2);
      paintBars(frame, job.operations, top + 4, this.rowHeight - 8, (each) => each.stage.name);
      for (const mark of ["release", "deadline", "finish"]) {
        if (job[mark] !== null) glyphs[mark](pen, x(job[mark]), middle);
      }
    }
  }

  paintNames({ pen, left }, rows) {
    for (const [job, top] of rows) {
      const middle = top + this.rowHeight / 2 + 1;
      pen.font = font(11);
      const note = job.miss && left > 150 ? outcomeText(job) : "";
      const noteWidth = note ? pen.measureText(note).width + 8 : 0;
      pen.fillStyle = MISS_COLOURS[job.state] ?? MUTED;
      pen.fillText(note, left - noteWidth, middle);
      pen.font = font(12, job === view.followed ? 700 : 400);
      pen.fillStyle = colours.ink;
      pen.fillText(shortened(pen, job.name, left - noteWidth - 6), 0, middle);
    }
  }
}

const beginsGroup = (index) => machines[index].group !== machines[index - 1]?.group;
const distance = ({ start, end }, time) => Math.max(0, start - time, time - end);

function nearestTo(row, time) {
  const next = firstEndingAfter(row, time);
  const [before, after] = [row[next - 1], row[next]];
  return before && (!after || distance(before, time) < distance(after, time)) ? before : after;
}

const nameWidths = (() => {
  const pen = element("canvas").getContext("2d");
  const widest = (texts, weight) => {
    pen.font = font(12, weight);
    const longest = [...new Set(texts)].sort((a, b) => b.length - a.length).slice(0, 50);
    return Math.ceil(Math.max(0, ...longest.map((text) => pen.measureText(text).width))) + 14;
  };
  const namesGroups = machines.some((machine) => machine.group !== machine.name);
  return {
    group: namesGroups ? widest(machines.map((machine) => machine.group), 600) : 0,
    machine: widest(machines.map((machine) => machine.name), 400),
    job: widest(jobs.map((job) => job.name), 700),
    note: jobs.some((job) => job.miss) ? widest(jobs.filter((job) => job.miss).map(outcomeText), 400) - 14 : 0,
  };
})();

// One width for both charts, so that their times line up. A narrow screen leaves out stages and notes.
function gutterWidth(width) {
  const { group, machine, job, note } = nameWidths;
  if (width < 600) return Math.min(Math.max(machine, job), 92);
  return clamp(Math.max(group + machine, job + note), 152, Math.max(152, Math.round(width / 4.5)));
}

function groupWidth(gutter) {
  return gutter > 150 ? Math.min(nameWidths.group, Math.max(gutter / 2, gutter - nameWidths.machine)) : 0;
}
