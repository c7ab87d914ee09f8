// Draws the charts at the width that they have, switches between them, and saves images.
// Text reaches the document through textContent, Option and Vega alone, never as markup.
(() => {
  const { specs, captions, columns, choices, space, prefix } = JSON.parse(document.getElementById("data").textContent);
  const EMBED = { mode: "vega-lite", renderer: "svg", actions: false };
  const drawn = new Map();
  let queue = Promise.resolve();

  // One job at a time, so that a slow drawing cannot land on top of a later one.
  function inTurn(job) {
    document.body.dataset.ready = "false";
    const mine = (queue = queue.then(job).catch(console.error));
    mine.then(() => (document.body.dataset.ready = String(mine === queue)));
  }

  const element = (name, ...children) => {
    const made = document.createElement(name);
    made.append(...children);
    return made;
  };

  // The chart's rows as a table, less the columns that are empty throughout.
  function tabulate(name) {
    const rows = specs[name].data.values;
    const fields = Object.keys(columns[name]).filter((field) => rows.some((row) => row[field] !== "—"));
    const line = (cell, texts) => element("tr", ...texts.map((text) => element(cell, text)));
    return element(
      "table",
      element("thead", line("th", fields.map((field) => columns[name][field]))),
      element("tbody", ...rows.map((row) => line("td", fields.map((field) => row[field])))),
    );
  }

  async function draw(figure) {
    const [name, plot] = [figure.dataset.chart, figure.querySelector(".plot")];
    const width = plot.clientWidth;
    const { title, ...spec } = structuredClone(specs[name]);
    Object.assign(spec, { width, padding: 2, params: [{ name: "room_px", value: width }] });
    figure.querySelector("h3").textContent = title.text;
    figure.querySelector("figcaption").textContent = captions[name].join(space);
    const table = figure.querySelector("details");
    table.hidden = !Object.keys(columns[name]).length;
    table.lastChild.replaceChildren(table.hidden ? "" : tabulate(name));
    drawn.get(figure)?.result.finalize();
    // Holding the height keeps the page from jumping while the chart is replaced.
    plot.style.minHeight = `${plot.clientHeight}px`;
    const result = await vegaEmbed(plot, spec, EMBED);
    plot.style.minHeight = "";
    drawn.set(figure, { result, width });
  }

  function drawWhereWidthChanged() {
    inTurn(async () => {
      for (const figure of document.querySelectorAll("figure")) {
        if (figure.closest("details:not([open])")) continue;
        if (drawn.get(figure)?.width !== figure.querySelector(".plot").clientWidth) await draw(figure);
      }
    });
  }

  async function save(name, format) {
    const { view } = await vegaEmbed(document.createElement("div"), structuredClone(specs[name]), EMBED);
    const href = await view.toImageURL(format, format === "png" ? 2 : 1);
    view.finalize();
    Object.assign(document.createElement("a"), { href, download: `${prefix}${name}.${format}` }).click();
  }

  function offer(section, measures) {
    const [measure, year] = section.querySelectorAll(".choices select");
    const views = () => measures[measure.selectedIndex].views;

    function listYears() {
      const kept = year.value;
      year.replaceChildren(...views().map((view) => new Option(view.year)));
      const index = views().findIndex((view) => String(view.year) === kept);
      year.selectedIndex = index < 0 ? views().length - 1 : index;
    }

    function show() {
      const view = views()[year.selectedIndex];
      for (const figure of section.querySelectorAll("figure")) {
        const name = figure.dataset.chart;
        const { data, title } = specs[name];
        Object.assign(data.values[0], JSON.parse(view.columns));
        // The lines after the caption are the same for every view.
        title.subtitle.splice(0, captions[name].length, ...view.caption);
        [title.text, captions[name]] = [view.title, view.caption];
        inTurn(() => draw(figure));
      }
    }

    measure.append(...measures.map(({ label }) => new Option(label)));
    listYears();
    measure.addEventListener("change", () => (listYears(), show()));
    year.addEventListener("change", show);
  }

  for (const [name, measures] of Object.entries(choices)) offer(document.getElementById(name), measures);
  for (const button of document.querySelectorAll("figure button")) {
    button.addEventListener("click", () => save(button.closest("figure").dataset.chart, button.value));
  }
  for (const select of document.querySelectorAll("figure > select")) {
    select.addEventListener("change", () => {
      select.parentNode.dataset.chart = select.value;
      inTurn(() => draw(select.parentNode));
    });
  }
  for (const folded of document.querySelectorAll("section.folded > details")) {
    folded.addEventListener("toggle", drawWhereWidthChanged);
    const link = document.querySelector(`nav a[href="#${folded.parentNode.id}"]`);
    link.addEventListener("click", () => (folded.open = true));
  }
  // Printing scales the drawings as they are: there is no time to redraw for the paper's width.
  addEventListener("resize", () => matchMedia("print").matches || drawWhereWidthChanged());
  drawWhereWidthChanged();
})();
