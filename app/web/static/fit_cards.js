// The cards of "Fit my data" that show what was read, and what was found.

import { label } from "./form.js";
import { $, counted, element, fillTable } from "./page.js";

const GREAT = 10; // a difference in BIC that is usually called very strong evidence

const percent = (share) => (share === null ? "" : `${Math.round(100 * share)}%`);
const score = (value) => value.toLocaleString("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 });

/** Shows a check's reply. `link` turns a message into its parts, and `roleOf` names a column's role. */
export function showCheck({ table, summary, mistake, needed }, link, roleOf) {
  const warnings = summary?.warnings ?? [];
  const [kind, verdict] = mistake ? ["bad", "Cannot be read yet"]
    : warnings.length ? ["wary", counted(warnings.length, "warning")]
      : needed.length ? ["", "Name the columns"] : ["good", "No warnings"];
  Object.assign($("verdict"), { className: kind, textContent: verdict });
  $("warnings").replaceChildren(...(mistake
    ? [element("div", { className: "error", role: "alert" }, ...link(mistake))]
    : warnings.map((text) => element("p", { className: "caution" }, ...link(text)))));

  const tiles = summary ? {
    Participants: summary.people, Trials: summary.trials, Accuracy: percent(summary.accuracy) || null,
    "No response": summary.missed, "No feedback": summary.without_feedback,
  } : {};
  $("tiles").replaceChildren(...Object.entries(tiles).filter(([, value]) => value !== null).map(([name, value]) => (
    element("div", {}, element("dt", {}, name), element("dd", {}, value.toLocaleString("en"))))));
  const lines = summary?.lines.slice(summary.people ? 1 : 0) ?? []; // the tiles are the first
  $("lines").replaceChildren(...lines.map((line) => element("p", {}, line)));
  $("notes").replaceChildren(...(summary?.notes ?? []).map((note) => element("li", {}, ...link(note))));

  $("first-rows").hidden = !table;
  if (table) showRows(table, roleOf);
  $("everyone").hidden = !(summary?.people > 1);
  fillTable($("people"), ["Participant", "Trials", "No response", "Accuracy"], (summary?.participants ?? []).map(
    ({ name, trials, missed, accuracy }) => [name, trials, missed ?? "", percent(accuracy)]));
}

function showRows({ columns, rows }, roleOf) {
  const roles = columns.map(({ name }) => roleOf(name));
  const order = [...columns.keys()].sort((one, other) => !roles[one] - !roles[other]);
  fillTable($("cells"), order.map((place) => columns[place].name), rows.map((row) => order.map((place) => row[place])));
  [...$("cells").rows[0].cells].forEach((cell, at) => {
    cell.title = columns[order[at]].holds;
    if (roles[order[at]]) cell.prepend(element("b", {}, roles[order[at]]));
  });
}

/** Shows a finished fit, whose files are under `place`. */
export function showFit(fit, place, link) {
  const [best, second] = fit.comparison;
  const chance = 2 * fit.guessing; // with no parameters, its AIC and its BIC
  $("winner").textContent = best.bic >= chance ? "No model does better than guessing, by BIC"
    : !second ? `The fit of ${best.model}`
      : `${best.model} has the lowest BIC${second.bic - best.bic < GREAT ? `, but ${second.model} is close` : ""}`;
  $("headline").textContent = `${counted(fit.responses, "response")} of ${counted(fit.participants, "participant")}, by maximum likelihood.`;
  $("report").href = `${place}/report.html`;
  $("download").href = `${place}/fit.zip`;
  $("cautions").replaceChildren(...fit.cautions.map((text) => element("p", { className: "caution" }, ...link(text))));

  const guessing = { model: "guessing", n_parameters: 0, nll: fit.guessing, aic: chance, bic: chance };
  const rows = [...fit.comparison, guessing].sort((one, other) => one.bic - other.bic);
  const [least, most] = [rows[0].bic, rows.at(-1).bic];
  const ofAll = (count) => (count === undefined ? "" : `${count} of ${fit.participants}`);
  const bar = (excess) => element("div", { className: "excess" }, element("span", {}, excess ? `+${score(excess)}` : "best"),
    element("div", { className: "track" }, element("i", { style: { width: `${(100 * excess) / (most - least || 1)}%` } })));
  fillTable($("comparison"), ["Model", "BIC", "Above the best", "Best for", "Parameters", "NLL", "AIC", "Converged"], rows.map((row) => [
    row.model, score(row.bic), bar(row.bic - least), ofAll(row.best_for), row.n_parameters, score(row.nll), score(row.aic), ofAll(row.converged),
  ]));
  $("comparison").rows[1 + rows.indexOf(guessing)].className = "baseline";

  const draw = (model) => ($("plot").srcset = `${place}/${model}.png 1.6x`);
  $("plotted").hidden = !second;
  $("plotted").replaceChildren(...fit.comparison.map(({ model }) => element("label", {},
    element("input", { type: "radio", name: "plotted", value: model, checked: model === best.model, onchange: () => draw(model) }), model)));
  draw(best.model);
  for (const name of ["parameters", "recovery", "fits"]) {
    const [table, content] = [$(`${name}-table`), fit.tables[name]];
    table.closest("details").hidden = !content;
    if (content) fillTable(table, name === "fits" ? content.columns : content.columns.map(label), content.rows);
  }
}

/** Lists the finished `fits`, each with a button that passes it to `show`. */
export function showHistory(fits, show) {
  $("history").hidden = fits.length < 2;
  fillTable($("runs"), ["Fit", "Models", "Changes", "Responses", "Lowest BIC", ""], fits.map((fit) => [
    fit.number, fit.models.join(", "), Object.entries(fit.settings).map((pair) => pair.join("=")).join(", "),
    fit.responses.toLocaleString("en"), `${score(fit.comparison[0].bic)} (${fit.comparison[0].model})`,
    element("button", { className: "quiet", onclick: () => show(fit) }, "Show"),
  ]));
}
