// The sortable table of jobs. It grows on request, so that thousands of jobs do not slow the page.

const FIRST_ROWS = 50;
const MORE_ROWS = 500;
const byName = new Intl.Collator("en", { numeric: true }).compare;
const byNumber = (key) => (a, b) => (a[key] ?? Number.MAX_VALUE) - (b[key] ?? Number.MAX_VALUE);

function outcomeCell(job) {
  const swatch = element("i", { className: "swatch" });
  swatch.style.background = colours.states[job.state].fill;
  return element("span", {}, swatch, outcomeText(job));
}

function tableColumns(onPick) {
  const time = (title, key, cell = (job) => momentText(job[key])) => {
    return { title, compare: byNumber(key), cell, style: "time", labelled: true };
  };
  const name = {
    title: "Job",
    compare: (a, b) => byName(a.name, b.name),
    cell: (job) => element("button", { onclick: () => onPick(job) }, job.name),
  };
  if (!data.hasDueDates) return [name, time("Start", "start"), { ...time("Finish", "finish"), leads: true }];
  const cost = { title: "Cost", compare: byNumber("cost"), cell: (job) => job.costText, style: "number" };
  return [
    name,
    time("Due", "due", (job) => job.dueText),
    time("Finish", "finish"),
    { title: "Outcome", compare: byNumber("miss"), cell: outcomeCell, style: "time" },
    { ...cost, labelled: true, leads: true },
    ...(jobs.some((job) => job.why) ? [{ title: "Why", cell: (job) => job.why, style: "why" }] : []),
  ];
}

class JobTable {
  section = document.getElementById("table");
  shown = FIRST_ROWS;
  direction = -1;
  rows = new Map();

  constructor(onPick) {
    this.columns = tableColumns(onPick);
    this.sortedBy = this.columns.find((column) => column.leads);
    for (const column of this.columns) {
      const { title, compare, style = "" } = column;
      const content = compare ? element("button", { onclick: () => this.sortBy(column) }, title) : title;
      column.header = element("th", { scope: "col", className: style }, content);
    }
    this.section.querySelector("thead tr").append(...this.columns.map((column) => column.header));
    this.section.querySelector(".more button").onclick = () => {
      this.shown += MORE_ROWS;
      this.draw();
    };
  }

  sortBy(column) {
    this.direction = column === this.sortedBy ? -this.direction : 1;
    this.sortedBy = column;
    this.draw();
  }

  draw() {
    const sorted = [...view.jobs].sort((a, b) => this.direction * this.sortedBy.compare(a, b));
    this.rows = new Map(sorted.slice(0, this.shown).map((job) => [job, this.rowOf(job)]));
    this.section.querySelector("tbody").replaceChildren(...this.rows.values());
    const order = this.direction > 0 ? "ascending" : "descending";
    for (const { header } of this.columns) header.removeAttribute("aria-sort");
    this.sortedBy.header.setAttribute("aria-sort", order);
    const more = this.section.querySelector(".more");
    more.hidden = sorted.length <= this.shown;
    more.firstChild.textContent = `The first ${numberText(this.shown)} of ${numberText(sorted.length)} jobs.`;
    this.markFollowed();
  }

  rowOf(job) {
    const cells = this.columns.map(({ title, cell, style = "", labelled }) => {
      const node = element("td", { className: style }, cell(job));
      if (labelled) node.dataset.label = title;
      return node;
    });
    return element("tr", {}, ...cells);
  }

  markFollowed() {
    for (const [job, row] of this.rows) row.classList.toggle("followed", job === view.followed);
  }
}
