// The table of all sectors: sorting, filtering, and sparklines drawn as they come into view.
"use strict";

(function sectorTable() {
  const card = document.getElementById("sectors");
  const [search, choice, count, more, body] = ["input", "select", "output", ".more", "tbody"].map(
    (selector) => card.querySelector(selector),
  );
  const headers = [...card.querySelectorAll("thead th")];
  const rows = [...body.rows];
  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
  const rowsAtATime = Number(more.dataset.rows);
  let limit = rowsAtATime;

  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

  function matches(row) {
    return (
      plain(row.querySelector("a").textContent).includes(plain(search.value)) &&
      (!choice.value || row.dataset.tags.split(" ").includes(choice.value))
    );
  }

  function show() {
    const found = rows.filter(matches);
    const shown = found.slice(0, limit);
    shown.forEach((row) => (row.hidden = false));
    body.replaceChildren(...shown);
    more.hidden = shown.length === found.length;
    count.value = fill(words.rows_shown, { shown: shown.length, all: rows.length });
    remember();
  }

  /** Kept with this visit of the page, so that Back finds the table as it was left. */
  function remember() {
    const sorted = card.querySelector("[aria-sort]");
    const order = sorted && [sorted.cellIndex, sorted.getAttribute("aria-sort") === "ascending"];
    history.replaceState({ search: search.value, choice: choice.value, limit, order }, "");
  }

  function restore(state) {
    [search.value, choice.value, limit] = [state.search, state.choice, state.limit];
    if (headers[state.order?.[0]]) sortBy(headers[state.order[0]], state.order[1]);
  }

  /** Names start from A, days from the earliest and numbers from the greatest. */
  const nextIsAscending = (header) =>
    header.hasAttribute("aria-sort")
      ? header.getAttribute("aria-sort") === "descending"
      : header.matches(".text, .day");

  /** Unknown values come last either way. */
  function sortBy(header, ascending) {
    const isText = header.classList.contains("text");
    const key = (row) => {
      const cell = row.cells[header.cellIndex];
      return isText ? (cell.querySelector("a") ?? cell).textContent.trim() : cell.dataset.value;
    };
    const compare = isText ? collator.compare : (a, b) => a - b;
    rows.sort((first, second) => {
      const [a, b] = [key(first), key(second)];
      return a && b ? (ascending ? compare(a, b) : compare(b, a)) : !a - !b;
    });
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  }

  function drawSparkline(element) {
    watcher.unobserve(element);
    const y = JSON.parse(element.dataset.values);
    const last = y.findLastIndex((percent) => percent !== null);
    const trace = {
      y,
      mode: "lines+markers",
      line: { width: 1.3 },
      marker: { size: y.map((_, week) => (week === last ? 5 : 0)), opacity: 1, line: { width: 0 } },
    };
    // The scale spans at least half of the highest week, so that a steady sector looks steady.
    const lowest = Math.min(50, ...y.filter((percent) => percent !== null));
    const layout = {
      margin: { l: 0, r: 0, t: 2, b: 2 },
      xaxis: { visible: false, range: [-1, y.length + 1] },
      yaxis: { visible: false, range: [lowest - 6, 106] },
    };
    plot(element, { data: [trace], layout }, { staticPlot: true, responsive: false });
  }

  const watcher = new IntersectionObserver(
    (entries) => entries.filter((e) => e.isIntersecting).forEach((e) => drawSparkline(e.target)),
    { rootMargin: "300px" },
  );
  body.querySelectorAll(".spark").forEach((element) => watcher.observe(element));
  addEventListener("beforeprint", () =>
    body.querySelectorAll(".spark:empty").forEach(drawSparkline),
  );

  for (const header of headers) {
    header.querySelector("button")?.addEventListener("click", () => {
      sortBy(header, nextIsAscending(header));
      show();
    });
  }
  for (const control of [search, choice]) {
    control.addEventListener("input", () => {
      limit = rowsAtATime;
      show();
    });
  }
  more.addEventListener("click", () => {
    limit += rowsAtATime;
    show();
  });
  addEventListener("hashchange", remember);
  if (history.state) restore(history.state);
  show();
})();
