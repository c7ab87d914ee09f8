// Draws the charts at the width that they have, switches measure and year, and saves images.
// Text reaches the document through textContent, Option and Vega alone, never as markup.
(() => {
  const { specs, choices } = JSON.parse(document.getElementById("data").textContent);
  const NARROW_PX = 600;
  const EMBED = { mode: "vega-lite", renderer: "svg", actions: false };
  const drawn = new Map();
  let queue = Promise.resolve();

  // One job at a time, so that a slow drawing cannot land on top of a later one.
  function inTurn(job) {
    document.body.dataset.ready = "false";
    const mine = (queue = queue.then(job).catch(console.error));
    mine.then(() => (document.body.dataset.ready = String(mine === queue)));
  }

  async function draw(figure) {
    const plot = figure.querySelector(".plot");
    const width = plot.clientWidth;
    const { title, ...spec } = structuredClone(specs[figure.dataset.chart]);
    Object.assign(spec, { width, padding: 2, params: [{ name: "narrow", value: width < NARROW_PX }] });
    figure.querySelector("h3").textContent = title.text;
    // The last line names the release, which only a saved image needs.
    figure.querySelector("figcaption").textContent = title.subtitle.slice(0, -1).join(" ");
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
        if (drawn.get(figure)?.width !== figure.querySelector(".plot").clientWidth) await draw(figure);
      }
    });
  }

  async function save(name, format) {
    const { view } = await vegaEmbed(document.createElement("div"), structuredClone(specs[name]), EMBED);
    const href = await view.toImageURL(format, format === "png" ? 2 : 1);
    view.finalize();
    Object.assign(document.createElement("a"), { href, download: `${name}.${format}` }).click();
  }

  function offer(section, measures) {
    const [measure, year] = section.querySelectorAll("select");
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
        const { data, title } = specs[figure.dataset.chart];
        Object.assign(data.values[0], view.columns);
        // The last two lines are the same for every view.
        Object.assign(title, { text: view.title, subtitle: [...view.caption, ...title.subtitle.slice(-2)] });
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
  // Printing scales the drawings as they are: there is no time to redraw for the paper's width.
  addEventListener("resize", () => matchMedia("print").matches || drawWhereWidthChanged());
  drawWhereWidthChanged();
})();
