// What the reader is looking at. Every part of the page draws itself from this.

const MOST_ZOOM = 1e6;
const view = {
  from: data.extent[0],
  to: data.extent[1],
  colourBy: data.hasDueDates ? "state" : "job",
  jobs, // those that match the search
  overview: true, // many jobs are drawn as thin lines, all on one screen
  followed: null,
  pointed: null, // the operation under the mouse or the keyboard's cursor
};

const listeners = [];
const changedKeys = new Set();

// Calls back, at most once a frame, when any of the keys has changed.
function watch(keys, callback) {
  listeners.push({ keys, callback });
}

function change(values) {
  if (!changedKeys.size) requestAnimationFrame(tellListeners);
  Object.assign(view, values);
  for (const key in values) changedKeys.add(key);
}

function tellListeners() {
  const due = listeners.filter(({ keys }) => keys.some((key) => changedKeys.has(key)));
  changedKeys.clear();
  for (const { callback } of due) callback();
}

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

function showTime(from, to) {
  const [first, last] = data.extent;
  const length = clamp(to - from, (last - first) / MOST_ZOOM, last - first);
  const start = clamp((from + to - length) / 2, first, last - length);
  change({ from: start, to: start + length });
}

function panBy(share) {
  const shift = share * (view.to - view.from);
  showTime(view.from + shift, view.to + shift);
}

function zoomBy(factor) {
  const { from, to, pointed } = view;
  const pivot = pointed ? clamp((pointed.start + pointed.end) / 2, from, to) : (from + to) / 2;
  showTime(pivot - (pivot - from) / factor, pivot + (to - pivot) / factor);
}

function showJob(job) {
  const from = Math.min(job.start, job.due ?? Infinity);
  const to = Math.max(job.finish, job.dueFrom ?? -Infinity);
  showTime(from - (to - from) / 10, to + (to - from) / 10);
}

// Follows a job that was picked outside the charts, and so may be out of sight.
function goToJob(job) {
  const pixelsWide = ((job.finish - job.start) / (view.to - view.from)) * innerWidth;
  if (job.start < view.from || job.finish > view.to || pixelsWide < 60) showJob(job);
  change({ followed: job });
}

// Keeps the jobs that have the text in one of their names, and that are in the state if one is given.
function search(text, state) {
  const query = text.trim().toLowerCase();
  for (const named of [...jobs, ...stages, ...machines]) named.hit = named.name.toLowerCase().includes(query);
  for (const each of operations) {
    each.matches = (each.job.hit || each.stage.hit || each.machine.hit) && (!state || each.job.state === state);
  }
  change({ jobs: jobs.filter((job) => job.operations.some((each) => each.matches)), followed: null });
}

function colourOf({ job, stage }) {
  if (view.colourBy === "state") return colours.states[job.state];
  return colours.series[(view.colourBy === "job" ? job : stage).index % colours.series.length];
}

function isDimmed(operation) {
  return view.followed ? operation.job !== view.followed : !operation.matches;
}
