// Wires the parts together, and draws the page for the first time.

const charts = [new MachineGantt("machines"), new JobGantt("jobs")];
const [machineChart, jobChart] = charts;
const searchBox = document.getElementById("search");
const overviewBox = document.getElementById("overview");
const stateBox = document.getElementById("state");
const runSearch = () => search(searchBox.value, stateBox?.value);
const table = new JobTable((job) => {
  goToJob(job);
  machineChart.section.scrollIntoView();
});
const on = (selector, type, listener) => document.querySelector(selector).addEventListener(type, listener);

for (const chart of charts) {
  watch(["size", "jobs", "overview", "followed"], () => chart.arrange());
  for (const enable of [enableZoom, enableSwipe, enablePointer, enableKeys]) enable(chart);
  chart.scroller.addEventListener("scroll", () => chart.draw());
}
watch(["followed"], () => {
  showFollowed();
  table.markFollowed();
  jobChart.reveal(view.followed);
});
watch(["from", "size", "jobs", "overview", "colourBy", "followed", "pointed"], () => charts.forEach((chart) => chart.draw()));
watch(["colourBy", "jobs", "overview", "followed"], () => showLegends(jobChart.isOverview));
watch(["size"], drawHistory);
watch(["jobs"], () => {
  table.draw();
  overviewBox.parentNode.hidden = view.jobs.length < OVERVIEW.fewestRows;
  const found = `${numberText(view.jobs.length)} of ${numberText(jobs.length)} jobs`;
  document.getElementById("found").value = searchBox.value.trim() || stateBox?.value ? found : "";
});

on("#search", "input", runSearch);
stateBox?.addEventListener("change", runSearch);
on("#search", "keydown", (event) => {
  const query = searchBox.value.trim().toLowerCase();
  if (event.key !== "Enter" || !query || !view.jobs.length) return;
  const exact = view.followed ? null : view.jobs.find((job) => job.name.toLowerCase() === query);
  goToJob(exact ?? view.jobs[(view.jobs.indexOf(view.followed) + 1) % view.jobs.length]);
});
on("#colour", "change", (event) => change({ colourBy: event.target.value }));
on("#overview", "change", () => change({ overview: overviewBox.checked, followed: null }));
on("#zoom-in", "click", () => zoomBy(2));
on("#zoom-out", "click", () => zoomBy(0.5));
on("#zoom-all", "click", () => showTime(...data.extent));
on("#followed .fit", "click", () => showJob(view.followed));
on("#followed .close", "click", () => toggleFollow(null));
addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    toggleFollow(null);
    point(null);
  } else if (event.key === "/" && event.target !== searchBox) {
    event.preventDefault();
    searchBox.focus();
  }
});
addEventListener("beforeprint", () => charts.forEach(drawSheets));

// On paper the charts are hidden, and have no width to fit to.
const refit = () => machineChart.scroller.offsetWidth && change({ size: [innerWidth, innerHeight] });
addEventListener("resize", refit);
new ResizeObserver(refit).observe(document.querySelector("header"));

// A browser may refill the form when the page is reloaded.
change({ colourBy: document.getElementById("colour").value, overview: overviewBox.checked });
change({ size: [innerWidth, innerHeight] });
runSearch();
tellListeners();
